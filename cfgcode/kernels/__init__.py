"""What all kernels share. A *kernel* is a function that numba compiles to machine code."""
