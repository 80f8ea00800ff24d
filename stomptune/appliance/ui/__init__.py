"""How the pedal answers its knobs, switches and MIDI, and what it shows. No devices, threads or clock."""
