"""What MIDI messages mean to the pedal."""
