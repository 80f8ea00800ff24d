"""Moving the pitch. `lead` runs the chosen shifter."""
