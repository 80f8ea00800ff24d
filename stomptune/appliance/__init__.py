"""The pedal's behaviour: settings, keyboard state, and the processes that run on stage."""
