"""The detectors that read a spectrum: `hps`, `cepstrum` and `cbhps`.

They follow a report on real-time pitch correction from the Technical University of Denmark (DTU). Each takes the
highest peak of a curve made from the log spectrum, and then mends its choice.

- `hps` sums the levels at a candidate's first five harmonics. It goes down to a half, third, quarter or fifth if the
  harmonics that only the lower note explains stand out at least a fifth as much as the shared ones.
- `cepstrum` transforms the log spectrum, weighted linearly towards long periods. It goes back to the first peak of a
  train whose peaks are all about as high.
- `cbhps` multiplies the two, bin by bin, reads low notes from the cepstrum's finer steps, and uses both mends.

A frame takes six hops, which is 4.4 ms at 44.1 kHz. Hop 1 classes the newest 23 ms: silent if its mean magnitude is
under about −80 dBFS, unvoiced if over 45% of its samples change sign or it holds less than a cycle (a thump), and
otherwise voiced. Only a voiced frame is analysed. Hops 1 to 3 window it at about 11 kHz, transform it and take logs up
to 4 kHz. Hop 4 makes the cepstrum, except for `hps`. Hop 5 chooses and mends. Hop 6 compares with past frames: while
the period in use still fits the sound, they must disagree with it for 12 ms, and the sound must favour their
period too, before it gives way. The tracker must settle within 10% of the choice. It never proposes a note.

The departures from the paper:

- Its frames are 23 ms, end to end, but two cycles of E2 do not separate its harmonics. Here they are 52 ms, and
  overlap.
- It transforms 8192 points at 44.1 kHz. Here 2048 at a quarter of the rate give the same 5.4 Hz a bin for less work.
- With the plain log, one missing harmonic would veto the right note. Here the floor is 40 dB under the strongest bin.
- If harmonics count equally, a lone partial ties with its subharmonics. Here each counts 0.85 of the one below, and
  peaks are narrowed first.
- It only suggests the mends (section 5.1), and its mend for HPS compares two peaks an octave apart. Here that one
  compares harmonics, and tries down to a fifth of the frequency: half of any note collects its even harmonics, and a
  first formant can lie on the fifth.
- It reports a bin, which is a semitone wide at 90 Hz. Here cepstral estimates are centred on the first three harmonics,
  and all estimates are refined in time.
- It marks noise by zero crossings alone, but breath and rumble cross zero seldom. Here the sound must also repeat.
- At 8 kHz a high note passes its limit of 45%. Here the limit is never under 5800 crossings a second, and higher rates
  are counted near 44.1 kHz.
"""
