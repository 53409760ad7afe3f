"""Clocks, options, compiled kernels and killable processes."""
