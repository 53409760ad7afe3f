"""Tabu search on any graph."""
