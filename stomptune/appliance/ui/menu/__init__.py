"""The menu: its tree and its kinds of page."""
