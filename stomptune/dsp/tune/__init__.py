"""From the sung pitch to a target note, and how far to shift towards it."""
