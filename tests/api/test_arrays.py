"""The public Python API. It is a promise: mend the code, not these tests."""

import inspect
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import stomptune
from stomptune.cli.main import main
from stomptune.offline import singer
from testkit.command_line import run_process, tone

PAGE = Path(__file__).parents[2] / "docs/player/python.md"
VOICE = tone(435, 0.2)
SETTINGS = {"key": "Am", "retune_ms": 12.5, "harmony": True, "voice1": "+3rd", "voice1_db": -3}
FLAGS = "--preset natural --set key=Am --set retune_ms=12.5 --set harmony=on --set voice1=+3rd --set voice1_db=-3"
CALLS = {
    "correct": stomptune.correct,
    "track": stomptune.track,
    "Corrector": lambda samples, rate_hz, **settings: stomptune.Corrector(rate_hz, **settings).process(samples),
}


@pytest.fixture(params=[8000, 44100])
def take(request, tmp_path, monkeypatch):
    """Longer than the engine's trace."""
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", np.resize(singer.sing(request.param), 20 * request.param), request.param, "FLOAT")
    return soundfile.read("take.wav")


def test_correct_gives_the_samples_of_render(take):
    assert main(f"render take.wav out.wav {FLAGS}".split()) == 0
    result = stomptune.correct(*take, preset="natural", **SETTINGS)
    np.testing.assert_array_equal(result, soundfile.read("out.wav", dtype="float32")[0], strict=True)
    assert (result != take[0]).any()


def test_track_gives_the_rows_of_the_command(take, capsys):
    assert main(["track", "take.wav", "--set", "range=tenor"]) == 0
    printed = np.loadtxt(capsys.readouterr().out.splitlines()[1:], delimiter=",").T
    seconds, hertz = stomptune.track(*take, range="tenor")
    np.testing.assert_allclose(seconds, printed[0], atol=1e-6, rtol=0)
    np.testing.assert_allclose(hertz, printed[1], atol=1e-4, rtol=0)


@pytest.mark.parametrize("sizes", [[1], [64], [0, 1, 1000, 37], [70_000]])
def test_blocks_of_any_size_join_up_to_the_whole(sizes):
    sound = singer.sing(16000)[: 8000 if sizes == [1] else 80_000]
    ends = np.cumsum(np.resize(sizes, len(sound)))
    corrector = stomptune.Corrector(16000, **SETTINGS)
    results = [corrector.process(block) for block in np.split(sound, ends[ends < len(sound)])]
    np.testing.assert_array_equal(np.concatenate(results), stomptune.correct(sound, 16000, **SETTINGS))


def test_streams_are_apart_and_a_refused_block_changes_nothing():
    first, second = stomptune.Corrector(44100), stomptune.Corrector(44100, key="F#m")
    start = first.process(VOICE[:4000])
    second.process(VOICE)
    with pytest.raises(ValueError):
        first.process([0.5, np.nan])
    np.testing.assert_array_equal([*start, *first.process(VOICE[4000:])], stomptune.correct(VOICE, 44100))


def test_any_array_of_floats_will_do_and_is_left_as_it_was():
    own, expected = VOICE.copy(), stomptune.correct(VOICE.tolist(), 44100)
    read_only, strided = np.frombuffer(VOICE.tobytes(), np.float32), np.column_stack([VOICE, VOICE])[:, 1]
    for samples in (own, read_only, strided, VOICE.astype(">f8")):
        np.testing.assert_array_equal(stomptune.correct(samples, np.float64(44100)), expected)
        np.testing.assert_array_equal(samples, VOICE)


def test_no_samples_give_no_result():
    assert [len(each) for each in (stomptune.correct([], 44100), *stomptune.track([], 44100))] == [0, 0, 0]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize(
    ("samples", "rate_hz", "settings", "error", "mention"),
    [
        (np.zeros(9, np.int16), 44100, {}, TypeError, "integers (int16)"),
        (np.zeros(9, complex), 44100, {}, TypeError, "complex"),
        ("take.wav", 44100, {}, TypeError, "array of floats, not str"),
        (44100, VOICE, {}, TypeError, "must be"),
        (np.zeros((9, 2)), 44100, {}, ValueError, "(9, 2)"),
        ([0, np.nan], 44100, {}, ValueError, "sample 1 is nan"),
        ([0, 0, -np.inf], 44100, {}, ValueError, "sample 2 is -inf"),
        (VOICE * 32768, 44100, {}, ValueError, "full scale is 1"),
        *((VOICE, rate, {}, ValueError, "8000 to 192000") for rate in (44.1, 44100.5, 384000, np.nan)),
        (VOICE, "44100", {}, TypeError, "rate_hz"),
        (VOICE, 44100, {"scael": "major"}, ValueError, "Did you mean scale?"),
        (VOICE, 44100, {"amount": 101}, ValueError, "0 to 100"),
        (VOICE, 44100, {"amount": True}, ValueError, "0 to 100"),
        (VOICE, 44100, {"key": None}, TypeError, "key must be"),
        (VOICE, 44100, {"preset": "hardd"}, ValueError, "Did you mean hard?"),
    ],
)
def test_misuse_names_its_cause(call, samples, rate_hz, settings, error, mention):
    with pytest.raises(error, match=re.escape(mention)):
        CALLS[call](samples, rate_hz, **settings)


@pytest.mark.parametrize("call", CALLS)
def test_a_key_alone_warns_at_the_callers_line(call):
    with pytest.warns(UserWarning, match="chromatic") as caught:
        CALLS[call](VOICE, 44100, key="G")
    assert caught[0].filename == __file__


def test_importing_is_light():
    done = run_process(sys.executable, "-c", "import stomptune, sys; dir(stomptune); print(*sys.modules)")
    assert [name for name in done.stdout.split() if name.startswith(("num", "stomptune"))] == ["stomptune"]


def test_the_page_lists_the_whole_surface_with_its_arguments():
    listed = dict(re.findall(r"^\| `([\w.]+)(\(.*?\))`", PAGE.read_text(), re.MULTILINE))
    surface = {name: getattr(stomptune, name) for name in stomptune.__all__}
    methods = [name for name in dir(stomptune.Corrector(44100)) if name[0] != "_"]
    surface |= {f"Corrector.{name}": getattr(stomptune.Corrector(44100), name) for name in methods}
    assert listed.keys() == surface.keys()
    for name, arguments in listed.items():
        bare = [each.replace(annotation=each.empty) for each in inspect.signature(surface[name]).parameters.values()]
        assert str(inspect.Signature(bare)) == arguments


def test_the_pages_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", VOICE, 44100)
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    exec("\n".join(examples), {})
    assert soundfile.info("tuned.wav").frames == soundfile.info("streamed.wav").frames == len(VOICE)
