"""Finds the key and the chord in a keyboard part, a guitar or the singer's own line.

A keyboard and a guitar each give a chroma, the strength of the twelve pitch classes, which is matched against chord
templates. Chords, keys and sung notes are then evidence for the twelve keys. Both choices are made by Page's
cumulative sum test: each candidate adds up how much better or worse it fits, and none may fall more than so far
behind, so that a change is always within reach.
"""
