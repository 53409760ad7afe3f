"""Engines: the protocol, the registry, and running one under a time limit."""
