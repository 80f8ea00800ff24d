"""What releases have promised. Later ones may add to it, and may change none of it."""
