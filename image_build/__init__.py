"""Builds the SD card image, and tests it under emulation."""
