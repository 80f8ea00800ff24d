"""From what is typed and played to the voices in the patch. Expected notes are spelt by letter, as a musician would."""

import itertools

import pytest

from stomptune.appliance.settings.intervals import INTERVALS
from stomptune.appliance.settings.notes import SCALES
from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_file import PresetFile, read_preset_file, write_preset_file
from stomptune.dsp.methods import DETECTOR_GIBSON, SHIFTER_PSOLA
from stomptune.dsp.patch import VOICE_AT_INTERVAL, VOICE_OFF, VOICE_ON_KEY
from stomptune.support.errors import UserError
from testkit.keys import holding, patch_for

MAJOR_KEYS = (
    "C D E F G A B", "G A B C D E F#", "D E F# G A B C#", "A B C# D E F# G#", "E F# G# A B C# D#",
    "B C# D# E F# G# A#", "F# G# A# B C# D# E#", "Db Eb F Gb Ab Bb C", "Ab Bb C Db Eb F G", "Eb F G Ab Bb C D",
    "Bb C D Eb F G A", "F G A Bb C D E",
)  # fmt: skip
DOUBLE_HARMONIC = ("C", "Db", "E", "F", "G", "Ab", "B")
LETTERS = "CDEFGAB"


def pitch_class(name):
    return ((0, 2, 4, 5, 7, 9, 11)[LETTERS.index(name[0])] + name.count("#") - name.count("b")) % 12


def rules(patch):
    return [voice.rule for voice in patch.voices]


@pytest.mark.parametrize("signature", MAJOR_KEYS)
@pytest.mark.parametrize(("scale", "tonic"), [("major", 0), ("minor", 5)])
def test_thirds_and_sixths_on_every_degree(signature, scale, tonic):
    notes = signature.split()
    by_letter = {note[0]: note for note in notes}
    patch = patch_for(f"key={notes[tonic]} scale={scale} voice1=+3rd voice2=-3rd voice3=+6th voice4=-6th")
    for voice, letters, sizes in zip(patch.voices, (2, -2, 5, -5), ((3, 4), (-3, -4), (8, 9), (-8, -9)), strict=True):
        for sung in notes:
            expected = by_letter[LETTERS[(LETTERS.index(sung[0]) + letters) % 7]]
            semitones = voice.semitones[pitch_class(sung)]
            assert semitones in sizes and (pitch_class(sung) + semitones) % 12 == pitch_class(expected)


@pytest.mark.parametrize(
    ("assignments", "answers"),
    [
        ("scale=major voice1=+3rd", "C#>E Eb>G F#>A Ab>C Bb>D"),
        ("scale=major voice1=-3rd", "C#>A Eb>C F#>D Ab>E Bb>G"),
        ("scale=major voice1=-6th", "C#>E Eb>G F#>A Ab>C Bb>D"),
        ("scale=major voice1=+5th", "C#>G Eb>Bb F#>C Ab>Eb Bb>F B>F"),
        ("key=A scale=minor voice1=+3rd", "G#>C F#>A C#>E"),
        ("key=A scale=minor voice1=-4th", "G#>D"),
        ("key=A scale=harmonic_minor voice1=+3rd", "E>G# G#>B"),
        ("key=D voice1=+3rd", "D>F# A>C# B>D"),
        ("key=G scale=major_pentatonic voice1=+3rd", "A>C D>F#"),
        ("key=E scale=minor_pentatonic voice1=+3rd", "E>G A>C D>F#"),
        ("key=E scale=blues voice1=+3rd", "E>G A>C Bb>D"),
        ("scale=major note_b=remove note_bb=tune voice1=+3rd", "G>Bb"),
        ("key=A scale=minor note_f=remove note_c=leave voice1=+3rd", "A>C D>F"),
        ("key=D scale=custom note_d=tune note_a=tune voice1=+3rd", "D>F#"),
        ("key=D scale=custom note_d=tune note_f=tune note_a=tune voice1=+3rd", "D>F"),
        (
            "scale=custom voice1=+3rd " + " ".join(f"note_{note}=tune" for note in DOUBLE_HARMONIC),
            "F>Ab B>Db",
        ),
    ],
)
def test_steps_outside_the_scale_and_in_other_scales(assignments, answers):
    semitones = patch_for(assignments).voices[0].semitones
    for sung, answer in (map(pitch_class, pair.split(">")) for pair in answers.split()):
        assert (sung + semitones[sung]) % 12 == answer


def test_every_interval_goes_its_own_way_and_stays_within_an_octave():
    for scale, name in itertools.product((*SCALES, "custom"), INTERVALS):
        semitones = list(patch_for(f"key=F# scale={scale} voice1={name}", holding(61)).voices[0].semitones)
        allowed = {"+": range(1, 13), "-": range(-12, 0)}.get(name[0], [0])
        assert set(semitones) <= set(allowed)
        if name.endswith(("st", "8ve")):
            assert set(semitones) == {int(name.replace("8ve", "12").removesuffix("st"))}


@pytest.mark.parametrize(
    ("keys", "sung", "expected"),
    [
        ((36, 79, 52), "C", [4, 7, -5, -8]),
        ((60, 64, 67), "E", [3, 8, -4, -9]),
        ((60, 64, 67), "D", [2, 5, -2, -7]),
        ((60, 67), "C", [7, 12, -5, -12]),
        ((64,), "C", [4, 4, -8, -8]),
    ],
)
def test_chord_tones(keys, sung, expected):
    voices = "midi_mode=harmony voice1=+chord1 voice2=+chord2 voice3=-chord1 voice4=-chord2"
    patch = patch_for(voices, holding(*keys))
    assert [voice.semitones[pitch_class(sung)] for voice in patch.voices] == expected
    assert (rules(patch), patch.key_count, patch.voice_key_count) == ([VOICE_AT_INTERVAL] * 4, 0, 0)


def test_only_chord_voices_rest_with_no_key():
    assert rules(patch_for("midi_mode=harmony voice1=+chord1 voice2=+3rd", holding()))[:3] == [
        VOICE_OFF,
        VOICE_AT_INTERVAL,
        VOICE_OFF,
    ]


def test_the_newest_keys_play_the_voices_that_can_be_heard_and_are_not_targets():
    keyboard = holding(48, 55, 60, 64, 91)
    patch = patch_for("midi_mode=harmony scale=major voice1=+3rd", keyboard)
    assert (rules(patch), list(patch.voice_key_notes), patch.voice_key_count) == (
        [VOICE_ON_KEY] * 4,
        [91, 64, 60, 55],
        4,
    )
    assert (patch.key_count, list(patch.note_roles)) == (0, list(patch_for("scale=major").note_roles))
    patch = patch_for("midi_mode=harmony voice2_db=off", keyboard)
    assert (rules(patch)[1], patch.voice_key_notes[: patch.voice_key_count]) == (VOICE_OFF, [91, 64, 60])


def test_the_mix_arrives_in_the_engines_units():
    patch = patch_for("voice3=+7st voice3_db=−20dB voice3_pan=-50 voice3_detune_cents=7 voice3_delay_ms=50 lead_db=6")
    voice = patch.voices[2]
    assert (voice.gain, voice.pan, voice.detune_cents, voice.lateness_seconds) == (0.1, -0.5, 7, 0.05)
    assert (patch.lead_cut, patch_for("voice1=+3rd lead_db=off").lead_cut) == (pytest.approx(-1, abs=0.01), 1)
    patch = patch_for("detector=gibson shifter=psola")
    assert (patch.detector, patch.shifter) == (DETECTOR_GIBSON, SHIFTER_PSOLA)


def test_harmony_off_leaves_no_trace_and_no_preset_turns_it_on():
    assert bytes(patch_for("harmony=off voice1=+3rd lead_db=off midi_mode=harmony", holding(60))) == bytes(
        patch_for("")
    )
    for preset in (*FACTORY_PRESETS, Preset("mine", {"harmony": "on"})):
        assert preset.applied_to(Settings().changed({"harmony": "off"}))["harmony"] == "off"


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("+3rd", ["3rd", " +3RD ", "third", "3rd above", "up third", "+ 3rd", "＋3rd", "third_up"]),
        ("-6th", ["−6th", "–6th", "sixth below", "6th-down"]),
        ("+8ve", ["octave", "+8va", "8th", "+1 oct"]),
        ("-8ve", ["-octave", "Octave Down"]),
        ("unison", ["-unison", "Unison"]),
        ("+7st", ["7st", "+7 ST", "7 semitones"]),
        ("0st", ["-0st", "+0st"]),
        ("-chord1", ["-chord", "chord below"]),
        ("off", ["OFF", "none"]),
    ],
)
def test_intervals_are_read_as_people_type_them(name, spellings):
    assert {Settings().changed({"Voice 2": text})["voice2"] for text in spellings} == {name}


@pytest.mark.parametrize(
    "text",
    ["+9th", "-13st", "3", "−5", "0", "", "+", "+3.5st", "+chord3", "chord0", "+3rd below", "--3rd", "on", "9" * 5000],
)
def test_a_bad_interval_names_the_valid_forms(text):
    with pytest.raises(UserError, match=r"^voice1 .*Use off, .*-8ve to \+8ve.*\+3rd.*-12st to \+12st.*\+chord1"):
        Settings().changed({"voice1": text})


@pytest.mark.parametrize("text", ["7", "-61", "nan", "inf", "50%"])
def test_a_bad_level_names_the_range(text):
    with pytest.raises(UserError, match="-60 to 6 dB, or off"):
        Settings().changed({"lead_db": text})


@pytest.mark.parametrize(
    ("level", "detents", "expected"), [(-60, -1, "off"), (-58, -1, -60), ("off", 1, -60), ("off", -1, "off"), (0, 9, 6)]
)
def test_off_is_one_stop_below_the_quietest_level(level, detents, expected):
    assert SETTINGS["lead_db"].kind.step(level, detents) == expected


def test_voices_survive_export_and_import(tmp_path):
    settings = Settings().changed({"voice1": "-6th", "voice1_db": "-2.5", "voice1_pan": "-35", "lead_db": "off"})
    write_preset_file(tmp_path / "presets.toml", PresetFile({20: Preset.from_settings("duet", settings, False)}))
    assert read_preset_file(tmp_path / "presets.toml").presets[20].applied_to(Settings()) == settings
