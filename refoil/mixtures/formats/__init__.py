"""A mixture as it is written down: refoil's own file, and a supplier's coefficients."""
