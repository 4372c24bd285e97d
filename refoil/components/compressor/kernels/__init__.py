"""The compiled parts of the components. They follow the conventions of `refoil.mixtures.kernels`."""
