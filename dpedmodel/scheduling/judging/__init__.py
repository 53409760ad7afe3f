"""An order as its rules see it: positions, gaps, runs and windows. Nothing here knows of the instance."""
