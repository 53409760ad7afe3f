"""Instances as CP-SAT models, CNF formulas and 0/1 programs; their writers and decoders."""
