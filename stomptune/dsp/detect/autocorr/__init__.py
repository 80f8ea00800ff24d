"""Hildebrand's detector, `autocorr`: a coarse search, then tracking at the full rate.

It follows H. A. Hildebrand's US patent 5,973,252, and departs from it as follows.

- The patent adds the newest term to E and H and subtracts the oldest. Subtraction drifts in floating point, so a loud
  passage would spoil a quiet one. Here each hop has a sum, and those are added up afresh.
- It forms E − 2H from E and H, which cancel to rounding error at a period. Here the squared differences are summed,
  which is the same quantity.
- It looks at two periods, and a short window locks on to a formant ringing inside one cycle. Here the window is at
  least 4.5 ms, and two rival periods are compared over the longer one's window.
- It searches only when tracking fails, but after a leap up an octave the old period is still a period. Here the search
  also runs while tracking: every fourth hop, or every 6 ms on a clear note.
- It judges decimated lags, and whole lags at 8:1 are too coarse for high notes. Here each dip's depth is read between
  lags, and confirmed at the full rate.
- It fits a parabola through three lags, whose error, and a swell's, is audible as impurity. Here a polynomial goes
  through seven, with both cycles brought to one level.

More rules are for real voices. `gibson` has them too.

- Single cycles scatter in breathy or rough stretches and in slides, so the window grows with the mismatch, up to three
  times its length. A clear voice keeps the short, quick one.
- Creak's cycles repeat in pairs, so once a note has lasted 40 ms, a doubled period must fit almost perfectly, or fit
  better for 100 ms.
- The room rings in consonants and after notes, so a new pitch 20 dB under the last note must be nine times clearer than
  usual. That memory fades by 43 dB a second.
- A breathy note is never clear enough to be taken up at once, so a period that comes back for 8 ms, or that resumes a
  note lost in the last 40 ms, need only pass the eps test.
- Rasp makes every second or third cycle louder, and then the longer period fits perfectly. A note that was clear gives
  way to it only if its own period fits badly, or the lower pitch has a fundamental of its own.
- Over a band, a voice and a chord share a longer period. One in the singer's range wins if it fits at all.
"""
