"""One piece for each kind of rule or cost: its arrays, and what a move changes."""
