"""Speed and memory, which tests may not assert. Run them with `python -m benchmarks [NAME...]`."""
