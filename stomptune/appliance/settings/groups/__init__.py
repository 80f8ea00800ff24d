"""The rows of the settings table, by menu page."""
