"""Hosts Debian's fat1 (LV2) and Autotalent (LADSPA), set to their hardest tuning on the chromatic scale.

It also hosts zita-rev1 (LADSPA), to compare the reverb with.
"""

import ctypes
import functools
import re
import subprocess
import tempfile
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_uint32, c_ulong, c_void_p
from pathlib import Path

import numpy as np

from benchmarks.measures.material import RATE_HZ
from stomptune.drivers.audio.sound_card import Block
from testkit.rigs import RigError

BLOCK_FRAMES = 4096  # long, so that calls from Python cost next to nothing
_FAT1_BUNDLE = Path("/usr/lib/lv2/fat1.lv2")
_AUTOTALENT = Path("/usr/lib/ladspa/autotalent.so")
_ZITA_REVERBS = Path("/usr/lib/ladspa/zita-reverbs.so")
_FAT1_MANUAL_MODE = 2
_AUTOTALENT_NOTES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
# Every member of either standard's descriptor takes one machine word. These are the places of those that we use.
_LV2_INSTANTIATE = 1
_LADSPA_PORT_COUNT, _LADSPA_PORT_NAMES, _LADSPA_INSTANTIATE = 6, 8, 11
# Debian's Autotalent was linked against aliases that glibc has since dropped.
_DROPPED_ALIASES = """
#include <math.h>
#define ALIAS(function) double __##function##_finite(double value) { return function(value); }
ALIAS(exp) ALIAS(exp2) ALIAS(log10)
"""


class PlugIn:
    """A running instance. In both standards, connect, activate and run follow instantiate in the descriptor."""

    def __init__(self, handle: int | None, functions: list[int], count_type: type, ports: list[str]) -> None:
        if not handle:
            raise RigError("a plug-in refused to start")
        connect, self._activate, run = functions
        self._handle, self._ports = handle, ports
        self._connect = CFUNCTYPE(None, c_void_p, count_type, c_void_p)(connect)
        self._run = CFUNCTYPE(None, c_void_p, count_type)(run)
        self._controls = np.zeros(len(ports), np.float32)
        self._input, self._output = np.zeros((2, BLOCK_FRAMES), np.float32)

    def start(self, audio_ports: tuple[str, str], controls: dict[str, float], **buffers: np.ndarray) -> "PlugIn":
        """A control that is not named is 0."""
        self._buffers = buffers | dict(zip(audio_ports, (self._input, self._output), strict=True))
        if missing := (controls.keys() | self._buffers.keys()) - set(self._ports):
            raise RigError(f"this version of the plug-in has no port {min(missing)!r}")
        for index, port in enumerate(self._ports):
            self._controls[index] = controls.get(port, 0)
            self._connect(self._handle, index, self._buffers.get(port, self._controls[index:]).ctypes.data)
        if self._activate:
            CFUNCTYPE(None, c_void_p)(self._activate)(self._handle)
        return self

    def process(self, block: Block, out: Block) -> None:
        """At most BLOCK_FRAMES."""
        self._input[: len(block)] = block
        self._run(self._handle, len(block))
        out[:] = self._output[: len(block)]


def fat1(fast: bool = False) -> PlugIn:
    words = _descriptor(_FAT1_BUNDLE / "fat1.so", "lv2_descriptor")
    instantiate = CFUNCTYPE(c_void_p, c_void_p, c_double, c_char_p, c_void_p)(words[_LV2_INSTANTIATE])
    handle = instantiate(words, RATE_HZ, bytes(_FAT1_BUNDLE) + b"/", _LV2_FEATURES)
    # The file describes several variants, each from port 0, and the plain one comes first.
    described = re.findall(r'lv2:index\s+(\d+)\s*;\s*lv2:symbol\s+"(\w+)"', (_FAT1_BUNDLE / "fat1.ttl").read_text())
    ports = [symbol for place, (index, symbol) in enumerate(described) if int(index) == place]
    controls = {"mode": _FAT1_MANUAL_MODE, "tuning": 440, "bias": 0, "filter": 0.02, "corr": 1, "fastmode": fast}
    controls |= {f"m{note:02}": 1 for note in range(12)}
    no_events = np.array([8, 0, 0, 0], np.uint32)  # an atom sequence that ends after its 8-byte header
    plug_in = PlugIn(handle, words[_LV2_INSTANTIATE + 1 : _LV2_INSTANTIATE + 4], c_uint32, ports)
    return plug_in.start(("in", "out"), controls, midiin=no_events)


def autotalent() -> PlugIn:
    _restore_aliases()
    controls = {"Concert A (Hz)": 440} | dict.fromkeys(("Correction strength", "Mix", *_AUTOTALENT_NOTES), 1)
    return _ladspa(_AUTOTALENT).start(("Input", "Output"), controls)


class ZitaReverb:
    """All wet, with the same length in the bass, flat equalisers and its shortest delay. Both inputs get the sound."""

    def __init__(self, seconds: float) -> None:
        controls = {"Delay": 0.02, "Xover": 200, "RT-low": seconds, "RT-mid": seconds, "Damping": 6000}
        controls |= {"F1-freq": 160, "F2-freq": 2500, "Output mix": 1}
        self._right_in, self._right_out = np.zeros((2, BLOCK_FRAMES), np.float32)
        right = {"In R": self._right_in, "Out R": self._right_out}
        self._plug_in = _ladspa(_ZITA_REVERBS).start(("In L", "Out L"), controls, **right)
        self.process(*np.zeros((3, BLOCK_FRAMES), np.float32))  # it fades in over its first block

    def process(self, sound: Block, left: Block, right: Block) -> None:
        for start in range(0, len(sound), BLOCK_FRAMES):
            block = slice(start, start + BLOCK_FRAMES)
            frames = len(sound[block])
            self._right_in[:frames] = sound[block]
            self._plug_in.process(sound[block], left[block])
            right[block] = self._right_out[:frames]


def versions(packages: tuple[str, ...] = ("x42-plugins", "autotalent")) -> str:
    query = ["dpkg-query", "--show", "--showformat=${Package} ${Version}\n", *packages]
    try:
        return " and ".join(subprocess.check_output(query, text=True).splitlines())
    except (OSError, subprocess.CalledProcessError):
        return "of unknown versions"


def _ladspa(library: Path) -> PlugIn:
    words = _descriptor(library, "ladspa_descriptor")
    handle = CFUNCTYPE(c_void_p, c_void_p, c_ulong)(words[_LADSPA_INSTANTIATE])(words, RATE_HZ)
    names = ctypes.cast(words[_LADSPA_PORT_NAMES], POINTER(c_char_p))[: words[_LADSPA_PORT_COUNT]]
    functions = words[_LADSPA_INSTANTIATE + 1 : _LADSPA_INSTANTIATE + 4]
    return PlugIn(handle, functions, c_ulong, [name.decode() for name in names])


def _descriptor(library: Path, entry_point: str) -> "ctypes._Pointer[c_void_p]":
    try:
        loaded = ctypes.CDLL(str(library))
    except OSError as error:
        raise RigError(f"{error}; run: scripts/set-up bench") from None
    return CFUNCTYPE(POINTER(c_void_p), c_ulong)((entry_point, loaded))(0)


@functools.cache
def _restore_aliases() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "aliases.c"), Path(folder, "aliases.so")
        source.write_text(_DROPPED_ALIASES)
        try:
            subprocess.check_call(["gcc", "-shared", "-fPIC", source, "-lm", "-o", library])
        except (OSError, subprocess.CalledProcessError):
            raise RigError("Autotalent needs a working gcc; run: scripts/set-up bench") from None
        ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)


def _words(*addresses: int | None) -> "ctypes.Array[c_void_p]":
    return (c_void_p * len(addresses))(*addresses)


def _uri_numbering() -> Callable[[int, bytes], int]:
    uris: list[bytes] = []

    def number_of(_handle: int, uri: bytes) -> int:
        if uri not in uris:
            uris.append(uri)
        return 1 + uris.index(uri)

    return CFUNCTYPE(c_uint32, c_void_p, c_char_p)(number_of)


# The one feature that fat1 asks of a host. It keeps pointers to these, so they last as long as the process.
_NUMBER_OF_URI = _uri_numbering()
_URID_MAP = _words(None, ctypes.cast(_NUMBER_OF_URI, c_void_p).value)
_URID_MAP_URI = ctypes.create_string_buffer(b"http://lv2plug.in/ns/ext/urid#map")
_URID_FEATURE = _words(ctypes.addressof(_URID_MAP_URI), ctypes.addressof(_URID_MAP))
_LV2_FEATURES = _words(ctypes.addressof(_URID_FEATURE), None)
