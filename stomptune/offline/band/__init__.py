"""The instruments that a recording follows: the guitar of a render, and `follow`."""
