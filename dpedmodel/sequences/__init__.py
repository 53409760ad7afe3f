"""Rules as automata along a path, and priced walks through their product."""
