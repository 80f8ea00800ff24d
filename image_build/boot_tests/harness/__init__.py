"""What the boot tests work with: a machine, its disk, and ways to see, hear and judge it."""
