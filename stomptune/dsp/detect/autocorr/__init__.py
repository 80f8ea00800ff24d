"""Hildebrand's detector, `autocorr`: a coarse search, then tracking at the full rate."""
