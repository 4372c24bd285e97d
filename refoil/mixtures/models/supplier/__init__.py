"""An oil supplier's polynomials for pressure, density and viscosity, as models."""
