"""Exact algorithms with names: those of the paper, one to a file, the flow for its open case, and brute force."""
