"""Generators, differential testing and solver comparison."""
