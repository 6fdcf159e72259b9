"""Compile kernels with Numba, keep them on disk, or run them as plain Python."""
