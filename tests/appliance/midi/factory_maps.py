"""What popular keyboards send as they come. The numbers are from Ardour's share/midi_maps/, in the files named."""

from typing import NamedTuple


class FactoryMap(NamedTuple):
    channel: int
    knobs: tuple[int, ...]  # and faders
    buttons: tuple[int, ...]


FACTORY_MAPS = {
    # AKAI_MPK249.map: all three banks of its "Generic" preset
    "MPK249": FactoryMap(
        1,
        (3, 9, *range(14, 28), *range(52, 56), *range(57, 64), *range(70, 75), 83, *range(85, 96), *range(102, 106)),
        (*range(28, 32), 35, 41, 46, 47, *range(75, 83), *range(106, 114)),
    ),
    # Alesis_VI25.map, which has only the transport
    "VI25": FactoryMap(1, (), tuple(range(114, 120))),
    # Arturia_MiniLab_mkII.map
    "Arturia MiniLab mkII": FactoryMap(1, (*range(16, 20), *range(71, 78), 79, 91, 93), tuple(range(23, 30))),
    # M-Audio_Oxygen61v3.map. Its transport is on channel 16, and its knobs are on 1
    "Oxygen 61": FactoryMap(16, (5, 7, 10, *range(71, 80), 84, 91, 92, 93, 95), tuple(range(113, 119))),
    # Nektar_Impact_LX.map
    "Impact LX": FactoryMap(
        16, (*range(12, 21), *range(30, 38), *range(56, 64)), (*range(21, 30), *range(102, 108), 109, 110)
    ),
    # Novation_LaunchKey25.map, which has only the buttons
    "Launchkey 25": FactoryMap(1, (), (104, 105, *range(112, 118))),
}
