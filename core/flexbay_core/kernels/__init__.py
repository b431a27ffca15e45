"""Compiled code. Kernels allocate nothing: their callers hand them arrays to work in."""
