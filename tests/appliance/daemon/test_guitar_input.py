"""The guitar's way from a card to the engine."""

import contextlib
import gc
import sys
from functools import partial
from unittest import mock

import numpy as np
import pytest

from stomptune.appliance.card_messages import CardOrders
from stomptune.appliance.engine_loader import load_engine
from stomptune.drivers.audio.fake_alsa import FakeAlsa, FakeCard
from stomptune.drivers.audio.fake_card import FakeControl
from stomptune.drivers.audio.sample_formats import FORMATS, Decoder
from stomptune.drivers.audio.sound_card import CardChoices
from testkit.card_profiles import headset_dongle, high_speed, pcm2902, solo_4th_gen
from testkit.command_line import run_process, strongest_hz, tone
from testkit.faked_pedal import FakedPedal
from testkit.guitar import strummed
from testkit.loop_rig import Rig, Wire
from testkit.rigs import FilePedal, alsa_environment, as_captured

HAT = partial(FakeCard, bus="soc")


class GuitarWire(Wire):
    """Plays the guitar alone."""

    def process(self, block, out, right, guitar):
        out[:] = 0 if guitar is None else guitar


def numbered(card):
    """Each input holds a sixteenth of its number."""
    card.instruments = {number: partial(np.full_like, fill_value=number / 16) for number in range(1, 9)}
    return card


def played(card):
    return np.concatenate([block for _, block in card.played])


def rig_on(card, *settings, **wanted):
    rig = Rig(FakeAlsa(card), GuitarWire, **wanted)
    rig.set(*settings)
    return rig


@pytest.mark.parametrize("use", ["follow=guitar", "guitar_out=right"])
@pytest.mark.parametrize(
    ("make_card", "guitar_input", "wanted", "heard"),
    [
        *((partial(FakeCard, formats=(name,)), "auto", {}, 2) for name in FORMATS),
        (pcm2902, "auto", {}, 2),
        (high_speed, "auto", {"input_channel": 2}, 1),
        (solo_4th_gen, "auto", {}, 1),
        (solo_4th_gen, "4", {}, 4),
        (partial(HAT, input_counts=(1, 2)), "auto", {}, 2),
        (partial(HAT, input_counts=(2, 8)), "5", {}, 5),
        (headset_dongle, "auto", {}, 0),
        (high_speed, "1", {}, 0),
        (high_speed, "3", {}, 0),
    ],
)
def test_the_guitar_comes_from_its_input_or_is_said_to_lack_one(use, make_card, guitar_input, wanted, heard):
    card = numbered(make_card())
    rig = rig_on(card, use, f"guitar_input={guitar_input}", **wanted).play(0.4)
    assert played(card)[-256:] == pytest.approx(heard / 16, abs=1e-4)
    assert (rig.status.lacks_guitar_input, rig.opens) == (not heard, 1)


def test_no_guitar_is_decoded_or_missed_while_none_is_wanted():
    card = numbered(FakeCard())
    rig = rig_on(card, "follow=guitar", "guitar_input=3").play(0.05)
    rig.set("follow=voice")
    with mock.patch.object(Decoder, "decode", autospec=True, side_effect=Decoder.decode) as decode:
        card.played.clear()
        rig.play(0.2)
    assert len({call.args[0] for call in decode.mock_calls if len(call.args[2]) == 64}) == 2  # microphone, speaker
    assert not rig.status.lacks_guitar_input


@pytest.mark.parametrize("period_frames", [16, 64, 1024])
def test_no_change_of_the_guitars_input_clicks_or_stops_the_card(period_frames):
    card = numbered(solo_4th_gen())
    rig = rig_on(card, period_frames=period_frames, periods=max(3, 256 // period_frames))
    move_microphone = partial(rig.shared.card_orders.post, CardOrders.of({card.name: CardChoices(input_channel=1)}))
    rig.play(
        1.2,
        (0.4, partial(rig.set, "follow=guitar")),
        (0.5, move_microphone),
        (0.6, partial(rig.set, "follow=guitar", "guitar_input=4")),
        (0.605, partial(rig.set, "follow=guitar", "guitar_input=3")),
        (0.8, partial(rig.set, "follow=guitar", "guitar_input=1")),
        (0.9, partial(rig.set, "follow=guitar", "guitar_input=4")),
        (1.0, rig.set),
    )
    stretches = [set(block.tolist()) for _, block in card.played]
    levels = [16 * min(stretch) for stretch in stretches if len(stretch) == 1]
    changes = [level for level, before in zip(levels, [None, *levels], strict=False) if level != before]
    assert changes == [0, 1, 2, 3, 0, 4, 0]
    assert np.abs(np.diff(played(card))).max() < 0.001
    assert (rig.opens, rig.status.xruns) == (1, 0)


@pytest.mark.parametrize(
    ("counts", "guitar_input", "heard", "opens"),
    [((1, 2), "auto", 2, 1), ((2, 8), "5", 5, 2), ((1,), "auto", 0, 1), ((2, 4), "5", 0, 1)],
)
def test_a_card_is_opened_again_only_for_a_higher_input_that_it_has(counts, guitar_input, heard, opens):
    card = numbered(HAT(input_counts=counts))
    rig = rig_on(card)
    rig.play(0.3, (0.1, partial(rig.set, "follow=guitar", f"guitar_input={guitar_input}")))
    assert (16 * played(card)[-1], rig.opens, rig.status.lacks_guitar_input) == (heard, opens, not heard)


def test_the_mixer_switches_no_input_off():
    controls = [FakeControl(name, capture_on=False) for name in ("Mic", "Mic", "Line")]
    controls += [FakeControl(name, capture_on=True) for name in ("Inst", "Input 2", "Line In")]
    rig_on(high_speed(controls=controls), "follow=guitar").play(0.05)
    assert all(control.capture_on for control in controls)


def sine(hertz):
    return lambda seconds: 0.3 * np.sin(2 * np.pi * hertz * seconds)


def test_a_card_with_one_output_keeps_the_voice_and_the_loop_leaves_no_garbage():
    card = FakeCard(output_counts=(1,), microphone=sine(435), instruments={2: sine(110)})
    rig, found = Rig(FakeAlsa(card), load_engine), []
    rig.set("retune_ms=0", "follow=guitar", "guitar_out=right")
    move = partial(rig.set, "retune_ms=0", "guitar_out=right", "guitar_input=1")
    try:
        rig.play(0.7, (0.05, gc.collect), (0.06, gc.disable), (0.6, move), (0.65, lambda: found.append(gc.collect())))
    finally:
        gc.enable()
    assert strongest_hz(played(card)[8192:24000]) == pytest.approx(440, abs=0.5)
    assert found == [0]


def test_the_whole_pedal_follows_a_guitar(tmp_path):
    guitar = strummed("Eb:maj Ab:maj Bb:maj", 0.7)
    with contextlib.closing(FakedPedal(tmp_path, tone(435), "--set", "follow=guitar", guitar=guitar)) as pedal:
        pedal.listen(2 * len(guitar), first=0)
        targets = [note for _, note in pedal.targets() if note]
    assert (targets[0], targets[-1]) == (69, 68)  # Eb major has no A


def test_a_real_plugin_opens_the_guitars_input_only_if_asked_and_able(tmp_path):
    pytest.importorskip("alsaaudio", reason="install the pedal extra")
    script = """if True:
        import alsaaudio
        from stomptune.drivers.audio.alsa_discovery import open_card
        from stomptune.drivers.audio.sound_card import CardChoices, CardRequest

        cases = ("null", 1, 1), ("null", 1, 2), ("mono", 1, 1), ("mono", 1, 2), ("pair", 2, 5)
        for device, microphone, least in cases:
            request = CardRequest(device, "null", input_channel=microphone)
            card = open_card(alsaaudio, request, lambda name: CardChoices(least_inputs=least))
            print(card.grant.inputs, card.might_open(2))
            card.close()
    """
    fixed = "pcm.%s { type multi; slaves.a { pcm null; channels %d } bindings { %s } }\n"
    first, second = "0 { slave a; channel 0 }", "1 { slave a; channel 1 }"
    environment = alsa_environment(tmp_path, fixed % ("mono", 1, first) + fixed % ("pair", 2, first + second))
    done = run_process(sys.executable, "-c", script, env=environment)
    assert done.stdout.splitlines() == ["1 True", "2 False", "1 True", "1 False", "2 False"], done.stderr


def test_real_alsa_passes_input_2_to_the_right_output(tmp_path):
    pytest.importorskip("alsaaudio", reason="install the pedal extra")
    guitar = tone(110)
    (tmp_path / "in.raw").write_bytes(as_captured(np.column_stack((tone(435), guitar))))
    with contextlib.closing(FilePedal(tmp_path, "--set", "guitar_out=right", "--set", "retune_ms=0")) as pedal:
        left, right = pedal.listen(192 + 22050)[192:].T
    assert "input 1 of microphone (S32_LE, 2 ch)" in pedal.log
    assert strongest_hz(left[4410:]) == pytest.approx(440, abs=0.5)
    np.testing.assert_allclose(right[4410:], guitar[4410:22050], atol=1e-6)
