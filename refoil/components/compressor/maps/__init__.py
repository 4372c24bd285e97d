"""A maker's map of a compressor."""
