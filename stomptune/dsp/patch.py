"""What goes into the engine and what comes out of it, as two plain structs.

They use ctypes alone, so processes that never load numpy can fill and read them.
"""

import ctypes

MAX_KEYS = 16

# What a pitch class is to the target chooser.
NOTE_REMOVED = 0
NOTE_TUNED = 1
NOTE_LEFT_ALONE = 2

# How the singer is told from other sound.
GUARD_OFF = 0
GUARD_AUTO = 1
GUARD_FIXED = 2

# Where the key comes from. These are bits, and may be combined.
FOLLOW_KEYBOARD = 1
FOLLOW_GUITAR = 2
FOLLOW_VOICE = 4
MIDI_NOTES = 128

VOICE_COUNT = 4
LONGEST_LATENESS_SECONDS = 0.05
LONGEST_ECHO_SECONDS = 2.0
LONGEST_PREDELAY_SECONDS = 0.2

# Where a voice gets its note.
VOICE_OFF = 0
VOICE_AT_INTERVAL = 1
VOICE_ON_KEY = 2
VOICE_ON_CHORD = 3  # the chord that is followed


class VoicePatch(ctypes.Structure):
    _fields_ = (
        ("gain", ctypes.c_double),  # 1 is the singer's own loudness
        ("pan", ctypes.c_double),  # −1 is left, 1 is right
        ("detune_cents", ctypes.c_double),
        ("lateness_seconds", ctypes.c_double),
        ("formant_semitones", ctypes.c_double),
        ("rule", ctypes.c_int64),  # VOICE_*
        ("semitones", ctypes.c_int32 * 12),  # the interval, −12 to 12, for each reference note from C upwards
        ("major_semitones", ctypes.c_int32 * 12),  # the same in C major, to be moved to a followed key
        ("counts_steps", ctypes.c_int32),  # of the scale, so it follows the key and bends to the chord
        ("chord_tone", ctypes.c_int32),  # for VOICE_ON_CHORD: 1 is the first above the singer, and −1 the first below
    )


class EffectsPatch(ctypes.Structure):
    """All zeros change nothing."""

    _fields_ = (
        ("low_cut_hz", ctypes.c_double),
        ("gate_rms", ctypes.c_double),
        ("compression", ctypes.c_double),  # 0 to 1
        ("de_essing", ctypes.c_double),  # 0 to 1
        ("bass_db", ctypes.c_double),
        ("presence_db", ctypes.c_double),
        ("air_db", ctypes.c_double),
        ("echo_gain", ctypes.c_double),  # at 0, the two below are not read, and the tail rings on as it was
        ("echo_seconds", ctypes.c_double),
        ("echo_feedback", ctypes.c_double),
        ("reverb_gain", ctypes.c_double),  # likewise, for the three below
        ("reverb_seconds", ctypes.c_double),
        ("reverb_damping", ctypes.c_double),  # 0 to 1
        ("reverb_predelay_seconds", ctypes.c_double),
        ("duck_db", ctypes.c_double),
        ("output_db", ctypes.c_double),
    )


class Patch(ctypes.Structure):
    """Every parameter of the engine. Any field may change between two blocks."""

    _fields_ = (
        ("amount", ctypes.c_double),  # 0 to 1; 0 passes the input through, added vibrato and all left out
        ("retune_seconds", ctypes.c_double),
        ("a4_hz", ctypes.c_double),
        ("eps", ctypes.c_double),
        ("lowest_hz", ctypes.c_double),
        ("highest_hz", ctypes.c_double),
        ("vibrato_cents", ctypes.c_double),  # each way from the centre
        ("vibrato_hz", ctypes.c_double),
        ("vibrato_delay_seconds", ctypes.c_double),
        ("key_notes", ctypes.c_double * MAX_KEYS),  # held keys as MIDI notes, bend included
        ("key_count", ctypes.c_int32),  # above 0, the keys replace the scale
        ("keys_in_any_octave", ctypes.c_int32),
        ("note_roles", ctypes.c_int32 * 12),  # NOTE_* from C upwards; with all removed, only keys are targets
        ("detector", ctypes.c_int32),  # a number in methods.DETECTORS
        ("shifter", ctypes.c_int32),  # a number in methods.SHIFTERS
        ("lead_cut", ctypes.c_double),  # 1 − the lead's gain, so that 0 leaves it alone
        ("voices", VoicePatch * VOICE_COUNT),
        ("voice_key_notes", ctypes.c_double * VOICE_COUNT),  # the keys that VOICE_ON_KEY voices share, bend included
        ("voice_key_count", ctypes.c_int64),
        ("targets_centre", ctypes.c_int32),  # choose the target from the note's centre, not from each instant
        ("shapes_vibrato", ctypes.c_int32),  # correct the centre alone, and scale a sung vibrato apart from it
        ("vibrato_change", ctypes.c_double),  # −1 takes a sung vibrato away, 0 keeps it, 1 doubles it
        ("humanize", ctypes.c_double),  # 0 to 1
        ("capture_semitones", ctypes.c_double),  # 0 is no limit
        ("guard", ctypes.c_int64),  # GUARD_*
        ("guard_db", ctypes.c_double),  # the threshold of GUARD_FIXED, in dBFS of Meters.voice_rms
        ("first_note_hz", ctypes.c_double),
        ("first_note_gain", ctypes.c_double),  # of its lowest harmonic; 0 is silent
        ("follows", ctypes.c_int32),  # FOLLOW_*
        ("follow_epoch", ctypes.c_int32),  # when this changes, what was found is forgotten
        ("edited_notes", ctypes.c_int32),  # a bit for each of `note_roles` that stands whatever key is followed
        ("passes_guitar", ctypes.c_int32),  # to the right channel, with all else on the left
        ("guitar_input", ctypes.c_int64),  # for whoever reads the card: counted from 1, or 0 for the first free one
        ("accompaniment", ctypes.c_uint8 * MIDI_NOTES),  # 1 for each key that is down or sustained
        ("double_gain", ctypes.c_double),
        ("formant_semitones", ctypes.c_double),  # of the lead
        ("transpose_semitones", ctypes.c_double),
        ("effects", EffectsPatch),
    )


class Meters(ctypes.Structure):
    """What the engine hears and does, as of the last block."""

    _fields_ = (
        ("sung_note", ctypes.c_double),  # a fractional MIDI note at the patch's A4; 0 with no pitch
        ("target_note", ctypes.c_double),  # 0 with no target
        ("shift_semitones", ctypes.c_double),
        ("input_peak", ctypes.c_double),  # full scale is 1; falls 20 dB in about a third of a second
        ("voice_rms", ctypes.c_double),  # the level that the bleed guard judges: above 200 Hz, and full scale is 1
        ("threshold_rms", ctypes.c_double),  # the guard's threshold on that level; 0 while it is off
        ("delay_seconds", ctypes.c_double),
        ("voice_notes", ctypes.c_double * VOICE_COUNT),  # 0 for a voice that is not singing
        ("follow_epoch", ctypes.c_int32),  # the patch's, when what comes below was found
        ("key_count", ctypes.c_int32),  # how many keys fit what has been followed; 0 until one is found
        ("key_note", ctypes.c_int32),  # of the likeliest, in semitones above C
        ("key_is_minor", ctypes.c_int32),
        ("chord_root", ctypes.c_int32),
        ("chord_kind", ctypes.c_int32),  # a number in chords.CHORD_KINDS
        ("source_is_silent", ctypes.c_int64),  # so long that the patch's own key applies, and the player should know
        ("is_gated", ctypes.c_int32),
        ("is_ringing", ctypes.c_int32),  # echo or reverb is on, or has a tail
    )
