"""Draws views as pictures for the display."""
