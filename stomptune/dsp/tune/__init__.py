"""From the sung pitch to a target note, and how far to shift towards it.

Two things depart from Hildebrand's patent. It corrects by the last period measured, which is about one period old and
so leaves vibrato behind; here the pitch is carried along its slope to the sample being played. It takes the nearest
note, so a pitch between two targets would trill; here the target holds until the singer is clearly past the midpoint,
by the rules in `hysteresis`.
"""
