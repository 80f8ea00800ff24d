"""The sound path: numpy and numba only, with no devices, files, clocks or settings names."""
