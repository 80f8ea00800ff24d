"""Playing by foot: gestures, the actions that they start, and walking a set list."""
