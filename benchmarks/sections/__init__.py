"""The sections of the benchmark. Each returns one table of docs/performance.md."""
