"""What every layer may use: errors, forgiving names, paths, safe writes and the TOML reader."""
