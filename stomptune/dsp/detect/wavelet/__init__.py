"""Larson's detector, `wavelet`."""
