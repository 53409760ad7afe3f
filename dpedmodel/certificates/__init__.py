"""Evidence for an infeasible verdict: the checker, and what makes certificates for it."""
