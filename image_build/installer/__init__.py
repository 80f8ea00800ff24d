"""Installs the pedal on Raspberry Pi OS. It runs before anything is installed, so it uses only the standard library."""
