"""Instances, results and the verifier. Imports nothing else of the package."""
