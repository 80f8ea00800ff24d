import itertools

import numpy as np
import pytest

from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.fake_alsa import FakeAlsa, FakeCard
from stomptune.drivers.audio.sample_formats import FORMATS
from stomptune.drivers.audio.sound_card import CardRequest, CardUnavailable
from stomptune.support.errors import UserError

KEYBOARD = FakeCard("Keys", "Keystation", input_counts=(), output_counts=())
HDMI = FakeCard("vc4hdmi", "vc4-hdmi", bus="soc", input_counts=())
WEBCAM = FakeCard("Cam", "Webcam", output_counts=())
ONBOARD = FakeCard("PCH", "HDA Intel PCH", bus="0xf7f10000")
INTERFACE = FakeCard("USB", "Scarlett 2i2")


def test_the_interface_is_chosen_in_any_order():
    for cards in itertools.permutations([KEYBOARD, HDMI, WEBCAM, ONBOARD, INTERFACE]):
        alsa = FakeAlsa(*cards)
        open_card(alsa, CardRequest())
        assert [pcm.card.identifier for pcm in alsa.open_pcms] == ["USB", "USB"]


@pytest.mark.parametrize(
    ("capture", "playback", "expected"),
    [
        ("intel", None, ["PCH", "PCH"]),
        (None, "pch", ["PCH", "PCH"]),
        ("WEBCAM", None, ["Cam", "USB"]),
        ("hw:CARD=PCH,DEV=0", "scarlett", ["PCH", "USB"]),
        (None, "hdmi", ["USB", "vc4hdmi"]),
    ],
)
def test_cards_can_be_named(capture, playback, expected):
    alsa = FakeAlsa(HDMI, ONBOARD, INTERFACE, WEBCAM)
    open_card(alsa, CardRequest(capture, playback))
    assert [pcm.card.identifier for pcm in alsa.open_pcms] == expected


def test_a_misspelt_name_is_not_replaced_by_another_card():
    alsa = FakeAlsa(INTERFACE)
    with pytest.raises(CardUnavailable, match=r"scarlet2.*cards present: USB \(Scarlett 2i2\)"):
        open_card(alsa, CardRequest(playback="scarlet2"))
    assert not alsa.open_pcms


@pytest.mark.parametrize("format_name", FORMATS)
@pytest.mark.parametrize(("counts", "microphone_input"), [((1,), 1), ((2,), 1), ((2,), 2), ((2, 8), 3), ((18,), 18)])
def test_sound_passes_through_whatever_the_card_offers(format_name, counts, microphone_input):
    fake = FakeCard(formats=(format_name,), input_counts=counts, output_counts=counts, least_period_frames=96)
    fake.microphone, fake.microphone_input = lambda seconds: np.full_like(seconds, -0.25), microphone_input
    card = open_card(FakeAlsa(fake), CardRequest(input_channel=microphone_input))
    block = np.zeros(card.grant.period_frames, np.float32)
    card.start()
    card.read(block)
    card.write(block)
    assert fake.played[-1][1].tolist() == [-0.25] * 96
    assert card.grant.delay_frames == 3 * 96


def test_24_bits_are_preferred_to_16():
    card = open_card(FakeAlsa(FakeCard(formats=("S16_LE", "S24_3LE"))), CardRequest())
    assert card.grant.description.count("S24_3LE") == 2


def test_two_cards_settle_on_a_rate_that_both_offer():
    alsa = FakeAlsa(INTERFACE, FakeCard("DAC", rates_hz=(48000,)))
    assert open_card(alsa, CardRequest("USB", "DAC")).grant.rate_hz == 48000
    assert [pcm.info()["rate"] for pcm in alsa.open_pcms] == [48000, 48000]


@pytest.mark.parametrize(
    ("cards", "wanted", "message"),
    [
        ([INTERFACE], CardRequest(input_channel=3), "no input 3.*from 1 to 2"),
        ([FakeCard(formats=("U8",))], CardRequest(), "plughw:"),
        ([FakeCard(rates_hz=(44100,)), FakeCard("DAC", rates_hz=(48000,))], CardRequest("USB", "DAC"), "44100.*48000"),
    ],
)
def test_what_cannot_work_is_refused_and_closed(cards, wanted, message):
    alsa = FakeAlsa(*cards)
    with pytest.raises(UserError, match=message):
        open_card(alsa, wanted)
    assert not alsa.open_pcms
