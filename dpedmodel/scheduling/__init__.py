"""Tables: rows into an instance, and a coloring back into rows."""
