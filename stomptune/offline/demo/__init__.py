"""`make demo`: a synthesised singer, put through the pedal."""
