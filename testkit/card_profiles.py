"""Fake cards of the kinds that people own. Their timing is assumed, so figures from them are a model's."""

import random
from dataclasses import replace

from stomptune.drivers.audio.fake_card import FakeCard, FakeControl, FakeVolume, UsbTiming

_WAKE_SECONDS = (0.00005, 0.00025)  # with the engine's work, which takes no fake time
FULL_SPEED = UsbTiming(0.001, prepare_seconds=0.003, wake_seconds=_WAKE_SECONDS)
HIGH_SPEED = UsbTiming(0.000125, 4, 6, prepare_seconds=0.0005, wake_seconds=_WAKE_SECONDS)
IMPLICIT_FEEDBACK = replace(HIGH_SPEED, playback_packets=4, has_implicit_feedback=True)
PI_4_BUS, DWC2_BUS = "usb-0000:01:00.0-1.2", "usb-3f980000.usb-1.2"


def _card(identifier, name, timing, bus=PI_4_BUS, **traits):
    speed = "full" if timing.packet_seconds == FULL_SPEED.packet_seconds else "high"
    return FakeCard(identifier, name, f"{bus}, {speed} speed", timing=timing, **traits)


def high_speed(**traits):
    usual = {"formats": ("S32_LE",), "significant_bits": 24, "capture_error_ppm": 30, "playback_error_ppm": 30}
    return _card("U192k", "UMC202HD 192k", HIGH_SPEED, **usual | traits)


def implicit_feedback(**traits):
    usual = {"formats": ("S32_LE",), "significant_bits": 24, "lock_seconds": 0.25}
    return _card("M2", "M2", IMPLICIT_FEEDBACK, **usual | traits)


def solo_4th_gen(**traits):
    controls = [
        FakeControl("Line In 1 Level", items=("Line", "Inst"), item="Line"),
        FakeControl("Line In 2 Phantom Power", capture_on=False),
        FakeControl("Direct Monitor", playback_on=False),
        FakeControl("Mix A Input 01", playback_volume=FakeVolume(-80, -80, 12)),
    ]
    usual = {"formats": ("S32_LE",), "significant_bits": 24, "input_counts": (4,), "microphone_input": 2}
    return _card("Gen", "Scarlett Solo 4th Gen", IMPLICIT_FEEDBACK, controls=controls, **usual | traits)


def pcm2902(**traits):
    """It plays on the host's clock and records on its own."""
    controls = [FakeControl("PCM", playback_volume=FakeVolume(-20, -128, 0), playback_on=True)]
    usual = {"formats": ("S16_LE",), "input_counts": (1, 2), "output_counts": (1, 2)}
    usual |= {"capture_error_ppm": 100, "capture_late_seconds": 0.002, "playback_sync": "ADAPTIVE"}
    return _card("CODEC", "USB Audio CODEC", FULL_SPEED, controls=controls, **usual | traits)


def headset_dongle(**traits):
    controls = [
        FakeControl("Speaker", playback_volume=FakeVolume(-20, -37, 0), playback_on=False),
        FakeControl("Mic", FakeVolume(0, -23, 8), True, FakeVolume(8, -12, 23), False),
        FakeControl("Auto Gain Control", playback_on=True),
    ]
    usual = {"formats": ("S16_LE",), "input_counts": (1,), "capture_late_seconds": 0.001, "refused_starts": 1}
    return _card("Device", "USB Audio Device", FULL_SPEED, controls=controls, **usual | traits)


def usb_microphone(**traits):
    usual = {"input_counts": (1,), "output_counts": (), "capture_error_ppm": -100}
    return _card("Microphone", "USB Microphone", FULL_SPEED, **usual | traits)


PROFILES = {
    "High speed": lambda: [high_speed()],
    "High speed, implicit feedback": lambda: [implicit_feedback()],
    "Scarlett Solo 4th Gen": lambda: [solo_4th_gen()],
    "Headset dongle": lambda: [headset_dongle()],
    "PCM2902, two clocks": lambda: [pcm2902()],
    "USB microphone and a high-speed card": lambda: [usb_microphone(), high_speed()],
}


def seeded(profile, seed):
    """The profile's cards, recorder first, at some phase of the bus with capture up to 1 ms later still.

    With an odd seed, two clocks drift the other way.
    """
    chance, cards = random.Random(seed), PROFILES[profile]()
    phase_seconds = chance.uniform(0, 0.003)
    for card in cards:
        card.timing = replace(card.timing, bus_phase_seconds=phase_seconds)
        if seed % 2:
            card.capture_error_ppm, card.playback_error_ppm = -card.capture_error_ppm, -card.playback_error_ppm
        card.capture_late_seconds += chance.uniform(0, 0.001)
    return cards
