"""What the benchmarks play, and how they listen."""
