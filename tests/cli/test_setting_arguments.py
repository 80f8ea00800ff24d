"""Finding the settings, and typing a key."""

import pytest
import soundfile

from stomptune.appliance.settings.notes import NOTE_NAMES, SCALES
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.cli.main import main
from stomptune.support.errors import UserError
from testkit.command_line import tone


@pytest.mark.parametrize("command", ["", "run", "sim", "render", "track"])
def test_help_leads_to_the_settings(capsys, command):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert "`stomptune settings`" in " ".join(capsys.readouterr().out.split())


def test_every_setting_is_listed_as_it_can_be_typed(capsys):
    assert main(["settings"]) == 0
    assignments = [line.split()[0] for line in capsys.readouterr().out.splitlines() if line.startswith("  ")]
    assert [assignment.partition("=")[0] for assignment in assignments] == list(SETTINGS)
    assert settings_from_arguments(None, assignments) == Settings()


@pytest.mark.parametrize(("word", "name"), [("Retune", "retune_ms"), ("note_bb", "note_as"), ("Engine", "shifter")])
def test_a_setting_is_explained(capsys, word, name):
    assert main(["settings", word]) == 0
    output = " ".join(capsys.readouterr().out.split())
    assert f"{name}=" in output and SETTINGS[name].help[:20] in output and "voice1=" not in output


def test_a_misspelt_setting_gets_a_hint(capsys):
    assert main(["settings", "scael"]) == 1
    assert "Did you mean scale?" in capsys.readouterr().err


def key_and_scale(*assignments):
    settings = settings_from_arguments(None, list(assignments), warn=pytest.fail)
    return f"{settings['key']} {settings['scale']}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, "A minor") for text in ("Am", "am", "A m", "Amin", "A:min", "a-minor", "A natural minor", "“Am”")),
        *((text, "F# minor") for text in ("F# minor", "F♯m", "f sharp minor", "Gbm", "F#\u00a0MINOR ")),
        ("bm", "B minor"),
        ("bbm", "Bb minor"),
        ("B flat major", "Bb major"),
        ("Ebmaj", "Eb major"),
        ("C harmonic minor", "C harmonic_minor"),
    ],
)
def test_a_key_may_name_its_scale(text, expected):
    assert key_and_scale(f"Key={text}") == expected


def test_every_key_and_scale_can_be_written_together():
    for note in NOTE_NAMES:
        for scale in SCALES:
            assert key_and_scale(f"key={note} {scale}") == key_and_scale(f"key={note}{scale}") == f"{note} {scale}"


def test_the_later_scale_wins():
    assert key_and_scale("key=Am", "scale=dorian") == key_and_scale("scale=major", "key=A dorian") == "A dorian"


@pytest.mark.parametrize(
    ("text", "mention"),
    [*((text, "Did you mean B?") for text in ("H", "Hm", "h-Moll")), ("AM", "scale=major"), ("A7", "A to G")],
)
def test_a_doubtful_key_is_refused_with_a_hint(text, mention):
    with pytest.raises(UserError) as error:
        key_and_scale(f"key={text}")
    assert mention in str(error.value)


@pytest.mark.parametrize(
    ("flags", "warns"),
    [("", True), ("--preset hard", True), ("--set scale=major", False), ("--set scale=chromatic", False)],
)
def test_a_key_alone_warns_that_the_scale_is_chromatic(tmp_path, monkeypatch, capfd, flags, warns):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", tone(435, 0.1), 44100)
    assert main(f"render in.wav out.wav --set key=G {flags}".split()) == 0
    assert ("scale is chromatic" in capfd.readouterr().err) == warns


def test_a_key_alone_is_enough_over_a_stored_scale():
    assert settings_from_arguments(None, ["key=G"], Settings().changed({"scale": "minor"}), warn=pytest.fail)
