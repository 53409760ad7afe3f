"""Model files out, and solvers' answers in."""
