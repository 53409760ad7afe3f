"""Rules as automata along a path, their product, and the two ways through it: priced walks and circulations."""
