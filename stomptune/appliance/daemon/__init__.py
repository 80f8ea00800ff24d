"""The running pedal: a supervisor, an audio process and a control process."""
