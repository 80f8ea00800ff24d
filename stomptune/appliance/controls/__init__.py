"""How the pedal answers its knobs, switches and MIDI. No devices, threads or clock."""
