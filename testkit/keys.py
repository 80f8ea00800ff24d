"""Keyboards that have been played, and the patch that results."""

from stomptune.appliance.midi.keyboard import Keyboard
from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments


def play(messages, keyboard=None):
    keyboard = keyboard or Keyboard()
    for message in messages.split():
        keyboard.feed(bytes.fromhex(message))
    return keyboard


def holding(*notes):
    return play(" ".join(f"90{note:02X}64" for note in notes))


def patch_for(assignments, keyboard=None):
    return build_patch(settings_from_arguments(None, assignments.split()), keyboard)
