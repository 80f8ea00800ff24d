import copy
from dataclasses import replace

import pytest

from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.fake_alsa import FakeAlsa
from stomptune.drivers.audio.fake_card import FakeControl, FakeVolume
from stomptune.drivers.audio.mixer.capture_gain import find_capture_gain
from stomptune.drivers.audio.mixer.levels import set_mixer
from stomptune.drivers.audio.sound_card import CardRequest, MixerSetting
from testkit.card_profiles import headset_dongle, high_speed, pcm2902, solo_4th_gen
from testkit.loop_rig import rig_for

LINE = "hardware.toml, line 20"


def faults_from(*cards, settings=(), **wanted):
    alsa = FakeAlsa(*cards)
    request = CardRequest(mixer=tuple(MixerSetting(*setting, LINE) for setting in settings), **wanted)
    return set_mixer(alsa, open_card(alsa, request).grant, request)


def test_each_plugging_in_sets_the_output_to_0_db_and_capture_on_and_sidetone_and_agc_off():
    rig, second = rig_for([first := headset_dongle()]), headset_dongle()
    rig.play(0.7, (0.05, rig.alsa.plugged.clear), (0.1, lambda: rig.alsa.plugged.append(second)))
    for card in (first, second):
        speaker, microphone, agc = card.controls
        assert (speaker.playback_volume.db, speaker.playback_on) == (0, True)
        assert (microphone.capture_on, microphone.capture_volume.db) == (True, 8)
        assert (microphone.playback_on, agc.playback_on) == (False, False)


@pytest.mark.parametrize(
    ("name", "range_db", "db"),
    [
        ("PCM", (-60, 12), 0),
        ("Headphone", (-60, -3), -3),
        ("Audio Output Volume Control", (-128, 8), 0),
        ("UMC202HD 192k Output", (-127, 0), 0),
        ("Sidetone", (-40, 0), -40),
        ("Monitor Output", (-60, 0), -20),
        ("AIn1 - Out1", (-60, 0), -20),
        ("Bass", (-24, 12), -20),
    ],
)
def test_a_volume_goes_by_its_name(name, range_db, db):
    card = high_speed(controls=[FakeControl(name, FakeVolume(-20, *range_db)) for _ in range(2)])
    faults_from(card)
    assert [control.playback_volume.db for control in card.controls] == [db, db]


@pytest.mark.parametrize(
    ("card", "wanted"),
    [(solo_4th_gen(), {}), (replace(headset_dongle(), bus="0xf7f10000"), {}), (pcm2902(), {"keeps_levels": True})],
    ids=["phantom power and routes", "a laptop's own chip", "asked to keep them"],
)
def test_other_controls_are_left_alone(card, wanted):
    before = copy.deepcopy(card.controls)
    faults_from(card, **wanted)
    assert card.controls == before


@pytest.mark.parametrize("switch", [None, True])
def test_a_microphone_control_with_no_direction_is_not_taken_for_sidetone(switch):
    control = FakeControl("Mic", FakeVolume(8, -12, 23), switch, has_direction=False)
    faults_from(high_speed(controls=[control]))
    assert (control.playback_volume.db, control.playback_on) == (8, switch)


def test_of_two_cards_each_is_set_for_its_own_job():
    recorder, player = headset_dongle(), pcm2902()
    assert not faults_from(recorder, player, capture="Device", playback="CODEC", settings=[("pcm", "-3")])
    assert (recorder.control("Mic").capture_on, recorder.control("Speaker").playback_on) == (True, False)
    assert player.control("PCM").playback_volume.db == -3


@pytest.mark.parametrize(
    ("name", "value", "read", "expected"),
    [
        ("speaker", "−6 dB", lambda card: card.control("Speaker").playback_volume.db, -6),
        ("SPEAKER", "0%", lambda card: card.control("Speaker").playback_volume.db, -37),
        ("Speaker", "off", lambda card: card.control("Speaker").playback_on, False),
        ("mic", "+12,0", lambda card: card.control("Mic").capture_volume.db, 12),
        ("mic playback", "-10", lambda card: card.control("Mic").playback_on, True),
        ("auto gain control", "true", lambda card: card.control("Auto Gain Control").playback_on, True),
        ("line in 1 level", "inst", lambda card: card.control("Line In 1 Level").item, "Inst"),
        ("line in 2 phantom power", "on", lambda card: card.control("Line In 2 Phantom Power").capture_on, True),
        ("speaker,1", "-9", lambda card: card.control("Speaker", 1).playback_volume.db, -9),
    ],
)
def test_the_owner_has_the_last_word(name, value, read, expected):
    card = headset_dongle()
    card.controls += [*solo_4th_gen().controls, FakeControl("Speaker", FakeVolume(-20, -30, 0))]
    assert faults_from(card, settings=[(name, value)]) == []
    assert read(card) == expected


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("master", "0", "USB Audio Device has no control 'master'. It has Speaker, Mic, Auto Gain Control, Source."),
        ("speaker capture", "0", "no control 'speaker capture'"),
        ("speaker", "6 dB", "Speaker cannot be '6 dB'. Use -37 to 0 dB, or off."),
        ("speaker", "120%", "Use -37 to 0 dB"),
        ("speaker", "nan", "Use -37 to 0 dB"),
        ("auto gain control", "3", "Use on or off."),
        ("source", "guitar", "Source cannot be 'guitar'. Use Mic, Line."),
    ],
)
def test_what_the_card_lacks_names_the_line_and_what_it_has_and_the_rest_applies(name, value, words):
    card = headset_dongle()
    card.controls.append(FakeControl("Source", items=("Mic", "Line"), item="Mic"))
    (fault,) = faults_from(card, settings=[(name, value), ("mic", "3")])
    assert fault.startswith(f"{LINE}: ") and words in fault
    assert (card.control("Speaker").playback_volume.db, card.control("Mic").capture_volume.db) == (0, 3)


def test_each_input_has_its_own_gain_where_the_card_does():
    controls = [FakeControl(f"Line In {number} Gain", capture_volume=FakeVolume(number, 0, 69)) for number in (1, 2)]
    alsa = FakeAlsa(high_speed(controls=controls), pcm2902())
    assert [getattr(find_capture_gain(alsa, 0, channel, ()), "db", None) for channel in (1, 2, 3)] == [1, 2, None]
    assert find_capture_gain(alsa, 1, 1, ()) is None
