"""`stomptune doctor`: checks of everything the pedal needs, a panel test and a loopback measurement."""
