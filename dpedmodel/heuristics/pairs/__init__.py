"""Search for a line whose gaps overlap. It sees each two uses in a gap as a pair that must be far enough apart."""
