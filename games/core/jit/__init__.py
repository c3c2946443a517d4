"""Compiled kernels: when to use them, their cache, and keeping long calls open to Ctrl-C."""
