"""Timing solvers on a suite, and the report."""
