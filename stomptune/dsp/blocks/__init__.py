"""Small parts that the stages share: the input's history, interpolation, ramps, windows and transforms."""
