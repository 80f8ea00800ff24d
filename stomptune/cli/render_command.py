"""`stomptune render IN OUT`, and `stomptune render IN... FOLDER/`."""

import argparse
from pathlib import Path

from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.cli.midi_offset import add_midi_offset
from stomptune.cli.recording_arguments import FORMATS_HELP, add_channel_argument, add_guitar_arguments
from stomptune.cli.takes import Take, names_a_folder, takes_into
from stomptune.offline.band.advice import source_warnings
from stomptune.offline.terminal import warn
from stomptune.support.errors import UserError
from stomptune.support.exits import USER_ERROR_STATUS, report
from stomptune.support.safe_output import write_error
from stomptune.support.sound_formats import WRITTEN_FORMATS
from stomptune.support.standard_streams import STANDARD_STREAM, file_argument


def _ending(text: str) -> str:
    ending = "." + text.strip().lower().removeprefix(".")
    if ending not in WRITTEN_FORMATS:
        raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(each[1:] for each in WRITTEN_FORMATS)}")
    return ending


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", metavar="IN", nargs="+", help=f"a recording: {FORMATS_HELP}")
    parser.add_argument(
        "output",
        metavar="OUT",
        help="the result, whose ending chooses the format; - is standard output; FOLDER/ takes any number of results",
    )
    parser.add_argument("--midi", metavar="FILE", type=file_argument, help="a MIDI file to play as the keyboard")
    add_midi_offset(parser)
    add_guitar_arguments(parser)
    parser.add_argument("--plot", metavar="PNG", type=file_argument, help="draw the sung, target and corrected pitch")
    parser.add_argument("--stereo", action="store_true", help="write two channels, so that the voices can be panned")
    parser.add_argument("--tail", action="store_true", help="go on past the end until echo and reverb have died away")
    parser.add_argument(
        "--format", dest="ending", metavar="ENDING", type=_ending, help="for a folder or -: wav, flac, mp3 and so on"
    )
    add_channel_argument(parser)
    parser.set_defaults(later_paths=[], usage_error=parser.error)


def _misuse(inputs: list[str], output: str, arguments: argparse.Namespace) -> str | None:
    piped = [
        flag for flag, path in (("--midi", arguments.midi), ("--guitar", arguments.guitar)) if path == STANDARD_STREAM
    ]
    if names_a_folder(output, len(inputs)):
        if "-" in inputs:
            return "standard input has no name to give its result; make OUT a file"
        if len(inputs) > 1 and (arguments.plot or piped):
            return f"{'--plot' if arguments.plot else piped[0] + ' -'} is for one take at a time"
    elif len(inputs) > 1:
        return f"{len(inputs) + 1} files are named; to render many takes, end with a folder, such as tuned/"
    elif output != "-" and arguments.ending not in (None, Path(output).suffix.lower()):
        return f"--format disagrees with the name {output}; leave it out"
    if arguments.midi_offset and not arguments.midi:
        return "--midi-offset needs --midi, to name the file that it moves"
    if len(readers := ["IN"] * (inputs == ["-"]) + piped) > 1:
        return f"{readers[0]} and {readers[1]} cannot both be standard input"
    if output == "-" and arguments.plot == STANDARD_STREAM:
        return "OUT and --plot cannot both be standard output"
    return None


def _render(take: Take, settings: Settings, arguments: argparse.Namespace) -> None:
    from stomptune.offline.band.guitar import Guitar  # late, so that --help and a mistyped setting answer at once
    from stomptune.offline.render import render

    guitar_path = arguments.guitar or (arguments.guitar_channel and take.input_path)
    render(
        take.input_path,
        take.output_path,
        settings,
        arguments.midi,
        arguments.plot,
        stereo=arguments.stereo,
        midi_offset_seconds=arguments.midi_offset,
        channel=arguments.input_channel,
        ending=arguments.ending,
        guitar=Guitar(guitar_path, arguments.guitar_channel) if guitar_path else None,
        tail=arguments.tail,
    )


def _render_into(folder: Path, inputs: list[str], settings: Settings, arguments: argparse.Namespace) -> int:
    """A bad take does not stop the others."""
    takes = takes_into(folder, inputs, arguments.ending)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(folder, error) from None
    failures = 0
    for take in takes:
        try:
            _render(take, settings, arguments)
        except UserError as error:
            report(error)
            failures += 1
    if failures and len(takes) > 1:
        raise UserError(f"{failures} of {len(takes)} takes could not be rendered")
    return USER_ERROR_STATUS if failures else 0


def execute(arguments: argparse.Namespace) -> int:
    paths: list[str] = [*arguments.inputs, arguments.output, *arguments.later_paths]
    inputs, output = paths[:-1], paths[-1]
    if misuse := _misuse(inputs, output, arguments):
        arguments.usage_error(misuse)
    settings = settings_from_arguments(arguments.preset, arguments.assignments, warn=warn)
    for warning in source_warnings(settings, bool(arguments.guitar or arguments.guitar_channel), bool(arguments.midi)):
        warn(warning)
    if names_a_folder(output, len(inputs)):
        return _render_into(file_argument(output), inputs, settings, arguments)
    _render(Take(file_argument(inputs[0]), file_argument(output)), settings, arguments)
    return 0
