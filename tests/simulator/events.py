"""The events that a mouse and a keyboard send."""

import pygame

from stomptune.simulator import layout


def key(name, down=True, mod=0):
    code = getattr(pygame, f"K_{name}", None) or getattr(pygame, f"K_{name.lower()}")
    scancode = getattr(pygame, f"KSCAN_{name}")
    return pygame.Event(pygame.KEYDOWN if down else pygame.KEYUP, scancode=scancode, key=code, mod=mod)


def tap(name):
    return [key(name), key(name, down=False)]


def shortcut(name):
    return [key(name, mod=pygame.KMOD_LCTRL), key(name, down=False)]


def text(characters):
    return pygame.Event(pygame.TEXTINPUT, text=characters)


def typed(characters):
    """What a US keyboard lacks is on the key of the piano's lowest note."""
    events = []
    for character in characters:
        name = "SPACE" if character == " " else character.upper() if character.isascii() else "A"
        events += [key(name), text(character), key(name, down=False)]
    return events


def button(position, down=True, number=pygame.BUTTON_LEFT):
    return pygame.Event(pygame.MOUSEBUTTONDOWN if down else pygame.MOUSEBUTTONUP, pos=position, button=number)


def click(position, number=pygame.BUTTON_LEFT):
    return [button(position, True, number), button(position, False, number)]


def move(position):
    return pygame.Event(pygame.MOUSEMOTION, pos=position)


def piano_key(note):
    return layout.PIANO_KEYS[note].move(0, -5).midbottom
