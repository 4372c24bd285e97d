"""The empirical physics: one plain function for each piece, in SI units, with its source.

Python calls them as they are, and numba compiles them into the components. docs/empirical-constants.md says how much
each constant matters.
"""
