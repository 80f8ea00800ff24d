"""Gibson's shifter, `psola`, which the harmony voices also use."""
