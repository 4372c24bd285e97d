"""A mixture's equilibria and liquid properties, from its definition and the kernels."""
