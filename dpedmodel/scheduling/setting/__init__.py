"""All of a table problem but its rules: the rows and their values, the slots, and the rows that came before."""
