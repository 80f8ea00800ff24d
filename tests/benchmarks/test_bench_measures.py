"""The benchmarks' measures, on correctors whose right score is known."""

import numpy as np
import pytest

from benchmarks import page_table
from benchmarks.measures import vowel_scores
from testkit.rigs import RigError
from testkit.vowels import RATE, held, noise, sing


def untouched(sound):
    return sound


def test_a_plain_delay_is_read_from_a_note_and_from_noise():
    def late(sound):
        return np.roll(sound, RATE // 100)

    assert vowel_scores.delay_ms(late, 57) == pytest.approx(10, abs=0.02)
    assert vowel_scores.noise_delay_ms(late) == pytest.approx(10)


def test_other_noise_has_no_delay():
    assert np.isnan(vowel_scores.noise_delay_ms(lambda sound: noise(len(sound) / RATE, -26, seed=1)))


def test_untouched_vowels_keep_their_error_and_their_vibrato():
    errors_cents, purities_db = vowel_scores.held_notes(untouched)
    assert errors_cents[:4] == pytest.approx([35, 20, 27, 38], abs=0.001)
    assert min(purities_db) > 110
    assert vowel_scores.vibrato_left_cents(untouched) == pytest.approx(35 / np.sqrt(2), abs=0.7)


def test_lock_is_when_the_pitch_comes_right():
    def right_after_50_ms(_sound):
        notes = [np.concatenate([held(note + 0.3, 0.05), held(note, 0.35)]) for note in range(45, 82, 3)]
        return np.concatenate([np.pad(sing(pitches), (RATE // 4, 0)) for pitches in notes])

    assert np.median(vowel_scores.lock_ms(right_after_50_ms)) == pytest.approx(47, abs=3)  # a reading spans two cycles
    assert min(vowel_scores.lock_ms(untouched)) == 1000 * vowel_scores.LOCK_WATCH_SECONDS


def test_only_the_marked_part_of_a_page_is_rewritten(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before\n<!-- generated: begin -->\nstale\n<!-- generated: end -->\nAfter\n")
    page_table.rewrite_table(str(page), ["Figure", "Value"], [["Delay", "3"]])
    text = page.read_text()
    assert text.startswith("Before\n") and text.endswith("After\n")
    assert "| Delay | 3 |" in text and "stale" not in text

    page.write_text("No marks\n")
    with pytest.raises(RigError, match="lost the comments"):
        page_table.rewrite_table(str(page), ["Figure"], [])
