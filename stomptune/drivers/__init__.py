"""The hardware, each part behind a small interface with a fake. Imports nothing from `appliance`."""
