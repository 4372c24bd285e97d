"""What fills a vapor space: gas alone, a pure fluid in its dome, or a blend with glide. This finds where it starts."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from refoil.checks import Array
from refoil.compiling.program import Call
from refoil.components.correlations.condensation import FOG_ONSET
from refoil.components.elements import fill_kernels
from refoil.components.elements.fill_kernels import VACUUM, Space
from refoil.components.network.layout import Layout
from refoil.components.network.ports import Condensate, Port
from refoil.errors import InputError, StateError
from refoil.mixtures.kernels.dew import NEAR_DEW, Dew, find_dew
from refoil.mixtures.medium import Medium


class Fill:
    """A kernel of `fill_kernels` with its structs. Its unknowns are the densities, and a blend's liquid share."""

    def __init__(self, medium: Medium, kernel: Callable[..., None] = fill_kernels.gas, ideal: bool = False) -> None:
        refrigerant = medium.refrigerant
        self._medium, self.n, self.has_glide = medium, medium.n, kernel is fill_kernels.blend
        self.is_pure = kernel in (fill_kernels.pure_fluid, fill_kernels.misty_gas)
        critical = refrigerant.molar_mass * refrigerant.species[0].constant("rho_critical")
        self.space = Space(ideal=ideal, nominal=refrigerant.mass_fractions, critical_density=critical)
        self.port = Port(volume=1.0)
        self.port.condensate, self.port.fractions = self.condensate, refrigerant.mass_fractions
        self.call, self._dew = Call(kernel, medium.record, self.space, self.port), Dew(refine_above=NEAR_DEW)
        self._condense = Call(find_dew, medium.record, self._dew)

    def condensate(self, T: float) -> Condensate:
        """Return what would condense from the present gas at `T`."""
        dew = self._dew
        dew.T, dew.p, dew.gas = T, self.port.p, self.port.w
        self._condense()
        return Condensate(dew.supersaturation, dew.slope, dew.h, dew.v, dew.w[: self.n].tolist())

    def evaluate(self, T: float, values: Sequence[float]) -> bool:
        """Leave the port at these unknowns, and say whether there is such a state."""
        self.port.T = T
        self.space.fill(densities=values[: self.n], liquid_share=sum(values[self.n :]))
        self.call()
        return math.isfinite(self.port.p)

    def gas_at(self, T: float, p: float, fractions: Sequence[float]) -> Array:
        """Return the densities of gas at `p`, or at the end of its branch, and leave the port there."""
        self.port.fill(T=T, p=p)
        self.space.fill(densities=fractions)
        Call(fill_kernels.gas_at_pressure, self._medium.record, self.space, self.port)()
        return self.space.densities[: self.n].copy()

    def at_pressure(self, T: float, p: float, fractions: Sequence[float]) -> list[float]:
        """Return the unknowns of gas at `p`, which must not be above its dew point."""
        densities, medium = self.gas_at(T, p, fractions).tolist(), self._medium
        excess = self.condensate(T).supersaturation
        if excess > (1e-6 if self.n == 1 else FOG_ONSET) or not abs(self.port.p - p) <= 1e-6 * p + 1e-6:
            limit = medium.saturation_pressure(T)
            if self.n > 1:
                limit = np.nanmin([medium.dew_pressure(T), 1.1 * limit])
            raise StateError(
                f"p = {p:g} Pa is above the saturation pressure of {medium.refrigerant} at T = {T:g} K, "
                f"{limit:.5g} Pa: it would be liquid. Lower the pressure or raise T."
            )
        return self.at_density(T, densities)

    def at_density(self, T: float, densities: Sequence[float]) -> list[float]:
        """Return the unknowns that hold these overall densities."""
        if not self.has_glide:
            return list(densities)
        return self._split(T, np.array(densities)) if sum(densities) > VACUUM else [*densities, 0.0]

    def _split(self, T: float, densities: Array) -> list[float]:
        from scipy.optimize import brentq

        total, port, unknowns = float(densities.sum()), self.port, list[float]()

        def supersaturation(gas_density: float) -> float:
            gas = densities * gas_density / total
            for _ in range(200):
                self.evaluate(T, gas.tolist())
                share = min((total - gas_density) / max(port.liquid_density - gas_density, 1e-9), 1.0)
                stored = (1.0 - share) * gas + share * port.liquid_density * port.liquid_w[: self.n]
                scaled = gas * densities / np.maximum(stored, 1e-300)
                last, gas = gas, scaled * gas_density / scaled.sum()
                if not np.abs(gas - last).max() >= 1e-14 * gas_density:
                    break
            unknowns[:] = [*gas.tolist(), share]
            return self.condensate(T).supersaturation

        # Walk up to the dew point: beyond it the gas's equation of state means nothing.
        low = high = 1e-6 * min(total, 1.0)
        stride = 0.1 * self.space.critical_density
        while not (excess := supersaturation(high)) >= 0.0:
            if high == total or math.isnan(excess):
                return [*densities.tolist(), 0.0]
            low, high = high, min(total, high * math.exp(min(0.05 - excess, 2.0)), high + stride)
        supersaturation(brentq(supersaturation, low, high, xtol=1e-300, rtol=1e-14))
        return unknowns


def two_phase_fill(medium: Medium) -> Fill:
    return Fill(medium, fill_kernels.pure_fluid if medium.is_pure else fill_kernels.blend)


def gas_fill(medium: Medium, ideal: bool) -> Fill:
    return Fill(medium, fill_kernels.misty_gas) if medium.is_pure and not ideal else Fill(medium, ideal=ideal)


def dew_on(layout: Layout, gas: str | None, surface: str | None) -> Dew:
    """Return what would condense from a vapor space at a node's temperature, found once in each evaluation."""
    if (key := (Dew, gas, surface)) not in layout.shared:
        ports, dew = [layout.site(name).port for name in (gas, surface)], layout.shared.setdefault(key, Dew())
        if not hasattr(ports[0], "condensate"):
            raise InputError(f"{gas!r} holds no gas. Name a VaporSpace there.")
        layout.compute(fill_kernels.dew_on_surface, layout.medium.record, *ports, dew)
    result: Dew = layout.shared[key]
    return result
