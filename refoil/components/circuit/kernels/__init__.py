"""Compiled: the cells of a circuit, and the faces between them."""
