"""Differential testing, and shrinking what fails."""
