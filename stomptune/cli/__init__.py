"""The `stomptune` command."""
