"""The engine on files: `render`, `track` and the demo."""
