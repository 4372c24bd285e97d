"""Least squares on a definition's parameters. Fitting and the catalogue's estimates both build on it."""
