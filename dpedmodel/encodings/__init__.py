"""An instance as two-sided rows, and those as a CP-SAT model, CNF or an integer program."""
