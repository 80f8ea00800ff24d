"""How the engine is compiled: decorators, state layout and 16-float vectors."""
