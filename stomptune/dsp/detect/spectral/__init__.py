"""The detectors that read a spectrum: `hps`, `cepstrum` and `cbhps`."""
