"""A setting as vertices and colors: what a table rule needs in order to state itself in an instance."""
