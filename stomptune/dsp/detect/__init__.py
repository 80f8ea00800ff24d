"""Finding the sung pitch. `selector` runs the chosen detector."""
