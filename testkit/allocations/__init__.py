"""Counts what the engine asks of C's allocator, which tracemalloc cannot see."""
