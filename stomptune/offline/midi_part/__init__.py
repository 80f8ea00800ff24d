"""A MIDI file as the keyboard of a render."""
