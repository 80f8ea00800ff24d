"""Hildebrand's shifter, `cycle`: resampling, with whole cycles spliced in or out."""
