"""The shifters that work on frames of spectrum: `vocoder` and `bernsee`.

They follow the DTU report on real-time pitch correction, and share one analysis. A frame is 46 ms under a Hann window,
which parts the harmonics of E2. A new one is cut every eighth of that. Its work takes six stages, and from 22.05 kHz up
each has a hop to itself:

1. Window and transform.
2. Divide the spectrum at its troughs into partials.
3. With stage 4: measure each partial's frequency from its peak's phase advance, and turn all its bins by one angle.
   `bernsee` also moves them.
5. Transform back.
6. Fade from the last frame's centre to this one's, dividing out the window.

The vocoder spaces the centres by the step times the pitch ratio, drops the bins that would alias, and reads that stream
at the ratio through one 16-tap sinc. `bernsee` keeps the spacing. Both reach keys two octaves away.

The departures from the paper:

- It resamples each frame alone, so the frames' ends do not meet, which is its click. Here the stream is resampled, with
  a ratio that glides within each hop.
- It advances each bin's phase alone, and bins that drift apart sound reverberant and lose level. Here the bins around a
  peak are locked to it, after Laroche and Dolson.
- It moves bin k to the whole bin at k times the ratio. Scaling tears a peak's shape and rounding makes it flutter, so
  here a partial's bins move together, by a fraction of a bin if need be.
- It overlaps whole frames. Here only one step each side of the centre is used, which cuts the delay from over a frame
  to three quarters of one.
- It keeps accumulating phase. Here the input's phases return after 30 ms with no pitch, so consonants stay crisp and
  each note starts with the singer's own waveform.

The delay is half a frame, one step, the stages and the resampler's reach: 1504 samples at 44.1 kHz, through consonants,
gaps and far keys alike. Each shift is logged against the sound that its pitch was measured on, so vibrato is corrected
in time.

On a change to one of these shifters, it runs unheard for about 17 ms and two cycles, adds up to one cycle of delay to
be in phase with the lead, and fades in over 8 ms. It keeps that delay, and the meters include it. On a change to
`cycle`, `psola` or bypass, the new shifter starts at once, at the shortest delay that is in phase with the lead. Bypass
ends as the exact input.
"""
