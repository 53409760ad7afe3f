"""Local search on paths and cycles, with every rule. It finds colorings and never proves anything."""
