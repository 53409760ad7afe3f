"""The engine protocol, the registry, and running an engine under a time limit."""
