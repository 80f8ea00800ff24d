"""The bleed guard: tells the singer from the band, and passes on only the singer's pitch.

It reads any detector's estimate and never touches the sound, so it adds no delay. Every level is relative to one that
it has learnt, so no gain is special. The weights were fitted to mixes of singers, bands and rooms such as the `stage`
benchmark makes, for the fewest sung frames lost and rests taken for singing, and then rounded.
"""
