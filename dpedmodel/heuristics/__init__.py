"""Searches that may give up: the beam, local search, tabu search and DSATUR. Only `engines` calls them."""
