"""What the tests, the benchmarks and the tools share: test sounds, a player and the rigs."""
