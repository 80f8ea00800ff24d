"""The shifters that work on frames of spectrum: `vocoder` and `bernsee`."""
