"""Views as pictures for the 128 × 64 display."""
