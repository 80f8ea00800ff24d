"""A recording as the pedal's second input."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

from stomptune.offline.audio_reader import Recording, open_recording
from stomptune.offline.terminal import warn
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import input_name, is_pipe, is_same_file


class Guitar(NamedTuple):
    path: Path
    channel: int | None = None  # counted from 1; with none, the channels are mixed

    def open(self) -> AbstractContextManager[Recording]:
        if_midi = "--guitar takes a recording, and `render --midi` with --set follow=keyboard follows a MIDI file"
        return open_recording(self.path, self.channel, "--guitar-channel", if_midi)

    def voice_channel(self, voice_path: Path, channel: int | None) -> int | None:
        """In a file that holds both, the voice is by default on the first channel that the guitar is not on."""
        if not (voice_path == self.path or is_same_file(voice_path, self.path)):
            return channel
        name = input_name(self.path)
        if is_pipe(self.path):
            raise UserError(f"{name} is a pipe, which cannot give both the voice and the guitar; save it to a file")
        with self.open() as recording:
            is_mono = recording.channel_count == 1
        if is_mono or self.channel in (None, channel):
            mend = (
                "give --guitar another file" if is_mono else "give each its own: --input-channel 1 --guitar-channel 2"
            )
            warn(f"the voice and the guitar share a channel of {name}; {mend}")
            return channel
        return channel or (2 if self.channel == 1 else 1)
