"""A floor pedal that corrects a singer's pitch live."""

__version__ = "0.1.0"
