"""The paper's algorithms, bounds and the fast search. Run them through `dpedmodel.solve`, which verifies."""
