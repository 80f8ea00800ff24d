"""The harmony voices: their notes, their sound and their mix.

The voices count from a reference note. With `targeting=centre` that is the centre's note. With `instant`:

- It enters 4 ms into a note that is within 35 cents of its target, and otherwise after 25 ms.
- It follows in 5 ms when the singer goes 32 cents past the midpoint to another note. For less, it follows after 60 ms,
  or 85 ms if the singer is already turning back.
- It stays on the centre of a vibrato of up to about 70 cents each way. In a wider one it goes with the lead, which it
  would otherwise clash with.
- It stays through an octave slip of under 22 ms, as in creak.
"""
