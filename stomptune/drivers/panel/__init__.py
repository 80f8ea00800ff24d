"""Knobs, footswitches and LEDs."""
