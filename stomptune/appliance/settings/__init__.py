"""What can be set: the table of settings, the factory presets and hardware.toml."""
