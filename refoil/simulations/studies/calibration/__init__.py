"""Fitting diffusivities and rate constants to logged runs."""
