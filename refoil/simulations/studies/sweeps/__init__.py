"""A scenario over a grid of parameters, on many cores."""
