"""Larson's detector, `wavelet`.

It follows Eric Larson's "Real-Time Time Domain Pitch Tracking Using Wavelets" (2005). `levels` analyses one level of
one window, and `detector` decides among the levels.

1. A window has no pitch if its first and last thirds differ in RMS by more than 4 to 1.
2. Each Haar lifting step halves the rate and gives the next level.
3. A level's extrema are the first peaks past the threshold after each crossing of the mean.
4. Each extremum gives a distance to the next three of its kind. The mode is the distance with most votes within δ, and
   those distances are averaged.
5. When two levels in a row agree, their distance is the period. If none do, the window has no pitch.

The window is 1024 samples at 44.1 kHz, and 23.2 ms at any rate. The maximum frequency F, which sets δ, is 3000 Hz, the
difference levels Nd are 3, and the threshold M is 0.75. The six levels are those nearest in rate to 22 kHz down to 689
Hz; under 32 kHz the first is the input itself.

Every period starts as a distance from the levels, which the tracker refines: the search over all lags never runs. The
departures from the paper:

- Its windows follow one another, on the raw input. Here one comes every second hop, on the input band-limited to 60 to
  2500 Hz, so a note is found sooner, and rumble and breath make no peaks.
- 1024 samples hold two cycles only down to 86 Hz, so if they give nothing, a later frame tries twice the length.
- A weak fundamental leaves many high peaks in a cycle, so if there is no clear period, the next frame tries a threshold
  of 0.92.
- It counts all extrema, on whole samples. Here each is the top of a parabola, and the newest 12 of each kind count, so
  low rates stay exact and a high note's cost is bounded.
- With one vote for each distance, formant ringing outvotes the period, and two clean cycles always tie with one. Here
  extrema of unlike height get fewer votes, and a longer distance wins a tie only if its extrema are more alike.
- A coarse level misses a high note's peaks, so twice the distance at the coarser level, or a distance under four of its
  samples, also counts as agreement.
- Coarse levels agree by chance on noise, so the sound must also repeat, within `tracking`. If it does not, twice the
  distance is tried, then the next level.
- Correction needs a smooth period, exact to a fraction of a cent, so the averaged mode is refined every hop, and
  divided by 2, 3 or 4 if that repeats as well.
- One stray window would break the note, so a period lasts up to 23 ms without the levels confirming it, and a rival
  must repeat about as well (if shorter) or far better (if longer).
"""
