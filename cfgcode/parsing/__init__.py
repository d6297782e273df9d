"""Every question about a received word, as a parse. Only `decoding` and `result` load without numba."""
