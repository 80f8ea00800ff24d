"""Gibson's shifter, `psola`, which the harmony voices also use.

It follows Gibson and Bertsch's EP 0 648 365. A grain is two cycles under a piecewise-linear Hanning window, whose
corners are computed sixteen at a time because NEON cannot gather from a table. A grain plays at one fixed delay, so it
can start before all of it has been heard. Each is cut a whole number of cycles on from the last, and the window slides
to the pulse without moving the sound under it.

Overlapping grains add or cancel, so each stream measures what its last whole grain would give, and sets its gain to
match the singer. A boost stops at 5 kHz. An octave up cancels the fundamental; if that would take more than 18 dB to
make up, the grains narrow instead.

To move the formants, each grain is filtered against aliasing and resampled about its centre. It still holds two cycles
of the input, so its level is measured there, at a spacing that is scaled by its speed.
"""
