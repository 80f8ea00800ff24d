"""The engine: numpy and numba only, with no devices, files, clocks or setting names."""
