"""Which card, input and format the pedal takes, and what it says of those that it cannot have."""

import numpy as np
import pytest

from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.fake_alsa import FakeAlsa
from stomptune.drivers.audio.sound_card import CardChoices, CardRequest, CardUnavailable
from stomptune.support.errors import UserError
from testkit.card_profiles import DWC2_BUS, PI_4_BUS, headset_dongle, high_speed, pcm2902, solo_4th_gen, usb_microphone

LINE = "hardware.toml, line 7"


def from_file(**fields):
    return CardRequest(**fields, origins=dict.fromkeys(fields, LINE))


def heard_through(fake, card):
    """What comes out for a steady quarter of full scale."""
    fake.microphone, block = lambda seconds: np.full_like(seconds, 0.25), np.zeros(64, np.float32)
    card.start()
    card.read(block)
    card.write(block)
    return set(fake.played[-1][1].tolist())


@pytest.mark.parametrize("request_", [from_file(input_channel=2), CardRequest(input_channel=2)], ids=["file", "flag"])
@pytest.mark.parametrize("first", [usb_microphone, headset_dongle])
def test_a_mono_card_listed_first_is_passed_over_for_input_2(first, request_):
    interface = high_speed(microphone_input=2)
    card = open_card(FakeAlsa(first(), interface), request_)
    assert (heard_through(interface, card), card.grant.faults) == ({0.25}, ())


def test_a_webcam_alone_is_a_card_to_wait_for_and_no_fault_of_the_flag():
    with pytest.raises(CardUnavailable):
        open_card(FakeAlsa(usb_microphone()), CardRequest(input_channel=2))


@pytest.mark.parametrize(
    ("request_", "remembered", "channel"),
    [(CardRequest(), None, 2), (from_file(input_channel=1), 3, 1), (CardRequest(), 1, 1), (CardRequest(), 9, 2)],
)
def test_a_solo_4th_gen_listens_to_its_microphone_unless_told_otherwise(request_, remembered, channel):
    solo = solo_4th_gen()
    card = open_card(FakeAlsa(solo), request_, lambda name: CardChoices(input_channel=remembered))
    assert (card.input_channel, heard_through(solo, card)) == (channel, {0.25 if channel == 2 else 0})


@pytest.mark.parametrize(
    ("version", "formats", "opened"),
    [
        ("0.10", ("S32_LE",), "plughw:CARD=U192k,DEV=0 (S24_3LE"),
        ("0.10", ("S32_LE", "S16_LE"), "plughw:CARD=U192k,DEV=0 (S24_3LE"),
        ("0.10", ("S32_LE", "S24_3LE"), " hw:CARD=U192k,DEV=0 (S24_3LE"),
        ("0.11", ("S32_LE",), " hw:CARD=U192k,DEV=0 (S32_LE"),
    ],
)
def test_24_significant_bits_in_32_give_sound(version, formats, opened):
    fake = high_speed(formats=formats, bus=PI_4_BUS if "S24_3LE" in formats else DWC2_BUS)
    card = open_card(FakeAlsa(fake, version=version), CardRequest())
    assert heard_through(fake, card) == {0.25}
    assert (card.grant.description.count(opened), card.grant.rate_hz) == (2, 44100)


@pytest.mark.parametrize(
    ("bus", "traits", "wanted", "format_name", "rate_hz", "is_clean"),
    [
        (DWC2_BUS, {}, {}, "S16_LE", 44100, True),
        (DWC2_BUS, {}, {"rate_hz": 48000}, "S24_3LE", 48000, True),
        (DWC2_BUS, {"formats": ("S24_3LE",)}, {}, "S24_3LE", 48000, True),
        (DWC2_BUS, {"formats": ("S24_3LE",), "rates_hz": (44100,)}, {}, "S24_3LE", 44100, False),
        (DWC2_BUS, {"formats": ("S24_3LE",)}, {"rate_hz": 44100}, "S24_3LE", 44100, False),
        (DWC2_BUS, {}, {"format_name": "S24_3LE"}, "S24_3LE", 48000, True),
        (PI_4_BUS, {}, {}, "S24_3LE", 44100, True),
        (PI_4_BUS, {}, {"format_name": "S16_LE"}, "S16_LE", 44100, True),
    ],
)
def test_the_format_that_dwc2_breaks_is_avoided(bus, traits, wanted, format_name, rate_hz, is_clean):
    fake = pcm2902(bus=bus, **{"formats": ("S24_3LE", "S16_LE")} | traits)
    card = open_card(FakeAlsa(fake), from_file(**wanted))
    assert (card.grant.description.count(format_name), card.grant.rate_hz) == (2, rate_hz)
    assert (heard_through(fake, card) == {0.25}) == is_clean


def test_an_input_and_a_format_that_no_card_has_are_named_and_the_rest_applies():
    fake = pcm2902()
    card = open_card(FakeAlsa(fake), from_file(input_channel=3, format_name="S32_LE", periods=5))
    assert card.grant.faults == (
        f"{LINE}: USB Audio CODEC cannot use S32_LE. It has S16_LE.",
        f"{LINE}: USB Audio CODEC has no input 3. It has inputs 1 to 2.",
    )
    assert (heard_through(fake, card), card.grant.delay_frames) == ({0.25}, 320)


def test_a_flag_for_an_input_that_no_card_has_is_refused_even_over_a_file():
    with pytest.raises(UserError, match="--input-channel from 1 to 2"):
        open_card(FakeAlsa(pcm2902()), from_file(input_channel=1).with_flags({"input_channel": 3}))
