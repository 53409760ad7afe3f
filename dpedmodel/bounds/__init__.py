"""Proofs without a search: counting, cliques and relaxations."""
