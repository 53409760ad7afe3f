"""The page of `dpedmodel serve`: a thin layer over `schedule`, `solve` and `explain`, with no rule of its own."""
