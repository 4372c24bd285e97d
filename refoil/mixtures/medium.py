"""All that components need of a mixture."""

from __future__ import annotations

import numpy as np

from refoil.checks import Array
from refoil.compiling import jit
from refoil.mixtures.definition import Definition
from refoil.mixtures.fluids import reference
from refoil.mixtures.fluids.rating import RatingCycle
from refoil.mixtures.fluids.saturation_line import saturation_line
from refoil.mixtures.kernels import dew
from refoil.mixtures.kernels.oil_rich import OilRichTable
from refoil.mixtures.kernels.records import MIXTURE, Record
from refoil.mixtures.kernels.two_phase import LN_LIQUID, T_BUBBLE, SaturationLine
from refoil.mixtures.models.diffusivity import DiffusivityChoice
from refoil.mixtures.properties import equilibrium
from refoil.mixtures.properties.diffusion import Diffusion
from refoil.mixtures.properties.oil_rich import oil_rich_table
from refoil.mixtures.properties.solver import solver_for

__all__ = ["Medium", "RatingCycle"]


class Medium:
    """The record that kernels read, and the few equilibria from which a simulation starts. It gives no warnings."""

    def __init__(self, mixture: Definition) -> None:
        self.refrigerant, self.oil, self.name = mixture.refrigerant, mixture.oil, mixture.name
        reference.refresh(self.refrigerant.species)
        self.reference = reference.enthalpies(self.refrigerant)
        """Each species' enthalpy at a fixed state, which tells CoolProp's reference."""
        self._mixture, self._solver = mixture, solver_for(mixture)
        self.record: Record = self._solver.record
        self.record["condense"] = jit.address(dew.find_dew, MIXTURE, dew.Dew.dtype)
        self.n = len(self.refrigerant.species)
        self.molar_masses: Array = self.record["molar_mass"][: self.n]
        self.is_pure = [len(species.recipe) for species in self.refrigerant.species] == [1]

    def is_current(self) -> bool:
        """Return whether CoolProp's reference state is still that of `reference`."""
        reference.refresh(self.refrigerant.species)
        return self.reference == reference.enthalpies(self.refrigerant)

    def saturation_pressure(self, T: float) -> float:
        """Return the oil-free pressure by Raoult's law, continued above the critical temperature."""
        return float(self._solver.saturation_pressure(np.array([T]))[0])

    def dew_pressure(self, T: float) -> float:
        """Return that of the nominal gas, or NaN."""
        return float(equilibrium.dew_pressure(self._solver, T, "nan"))

    def saturated_liquid(self, T: float, p: float) -> tuple[float, Array]:
        """Return w of the liquid under the nominal gas, or NaN, and the mass fractions within its refrigerant."""
        w, *split = self._solver.solubilities(np.array([T]), np.array([p]))[0, : 1 + self.n].tolist()
        masses = split * self.molar_masses
        return w, masses / masses.sum()

    @property
    def saturation_line(self) -> SaturationLine:
        return saturation_line(self.refrigerant)

    @property
    def oil_rich(self) -> OilRichTable:
        return oil_rich_table(self._solver)

    def liquid_density(self, T: float) -> float:
        """Return that of the nominal saturated liquid or, near and above the critical point, of the line's last."""
        line = self.saturation_line.columns
        return float(np.exp(np.interp(T, line[:, T_BUBBLE], line[:, LN_LIQUID]))) * self.refrigerant.molar_mass

    def diffusion(self, choice: DiffusivityChoice) -> Diffusion:
        return Diffusion(self._mixture, choice)

    def trusted_range(self) -> tuple[float, float, float, float]:
        """Return T_low, T_high, w_low and w_high, between which neither solubility nor viscosity is extrapolated."""
        one, two = self._solver.solubility_range, self._solver.limits(self._mixture.viscosity_rule.source)
        return max(one[0], two[0]), min(one[1], two[1]), max(one[2], two[2]), min(one[3], two[3])
