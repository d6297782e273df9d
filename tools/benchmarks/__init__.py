"""The sections of tools/benchmark.py. Each function without an underscore returns one table."""
