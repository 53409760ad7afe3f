"""Explaining, relaxing, counting, sampling and drawing; tables as instances."""
