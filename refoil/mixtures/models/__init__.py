"""The forms that a mixture file can name, for equilibrium, density, viscosity and diffusivity."""
