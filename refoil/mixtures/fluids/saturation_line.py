"""Follows a refrigerant's bubble and dew lines on its Helmholtz tables, and tabulates them by pressure."""

from __future__ import annotations

import math
from functools import cache as once

import numpy as np

from refoil.checks import Array
from refoil.compiling import cache
from refoil.compiling.program import Call
from refoil.errors import InputError
from refoil.mixtures.fluids import curves, reference
from refoil.mixtures.fluids.refrigerant import Refrigerant
from refoil.mixtures.fluids.tabulation import kept, tabulated
from refoil.mixtures.kernels import helmholtz, two_phase
from refoil.mixtures.kernels import records as c
from refoil.mixtures.kernels.helmholtz import FluidState
from refoil.mixtures.kernels.records import T_GRID, R
from refoil.mixtures.kernels.two_phase import LINE_KNOTS, TRANSPORT_KNOTS, SaturationLine

# The line ends where the liquid is this many times as dense as the gas. A blend's ends sooner, so that a shifted
# composition still has both phases. The pole of the knots lies a little beyond, near the critical pressure.
LAST_DENSITY_RATIO, POLE = {False: 1.9, True: 3.0}, {False: 1.03, True: 1.15}
UNDERSHOOT = 8.0  # K below refoil's range, for the solver's trials
_DIGEST = cache.source_digest(__file__)


class _Phases:
    """Rows are ln of T, of the liquid's and the gas's molar density, and of each species' y / x."""

    def __init__(self, refrigerant: Refrigerant) -> None:
        self.fluid, self.z = (
            tabulated(tuple(s.recipe for s in refrigerant.species)),
            np.array(refrigerant.mole_fractions),
        )
        self.liquid, self.gas = FluidState(), FluidState()
        self._calls = [Call(helmholtz.at_density, self.fluid, state) for state in (self.liquid, self.gas)]

    def evaluate(self, row: Array, is_dew: bool) -> float:
        """Set both phases, one of which is nominal, and return ln of the sum of the other's fractions."""
        T, other = math.exp(row[0]), self.z * np.exp(-row[3:] if is_dew else row[3:])
        x, y = (other / other.sum(), self.z) if is_dew else (self.z, other / other.sum())
        self.liquid.fill(T=T, rho=math.exp(row[1]), y=x)
        self.gas.fill(T=T, rho=math.exp(row[2]), y=y)
        for call in self._calls:
            call()
        return math.log(other.sum())

    def solve(self, p: float, guess: Array, is_dew: bool) -> Array | None:
        from scipy.optimize import root

        def residuals(row: Array) -> Array:
            total, n = self.evaluate(np.clip(row, -60.0, 60.0), is_dew), len(self.z)
            pressures = [(phase.p - p) / (phase.rho * R * phase.T) for phase in (self.liquid, self.gas)]
            return np.array([total, *pressures, *(self.liquid.ln_k[:n] - self.gas.ln_k[:n] - row[3:])])

        def shifted(unknowns: Array) -> Array:
            return residuals(guess + unknowns - 1)  # `root` differentiates badly near 0

        found = root(shifted, np.ones(len(guess)), tol=1e-12).x + guess - 1
        is_stable = np.abs(residuals(found)).max() < 1e-8 and min(self.liquid.dp_drho, self.gas.dp_drho) > 0
        return np.asarray(found) if is_stable and np.abs(found - guess)[1:3].max() < 0.5 else None


def _follow(refrigerant: Refrigerant, is_dew: bool, p_lowest: float | None) -> tuple[Array, Array]:
    """Return rising ln p and the rows there, from `p_lowest` or the lowest temperature to the line's end."""
    phases, T = _Phases(refrigerant), max(0.72 * refrigerant.T_critical, refrigerant.T_lowest)
    pure = np.array([curves.species_curves(species)[round(T - T_GRID[0])] for species in refrigerant.species])
    psat, z = np.exp(pure[:, c.LN_PSAT]), phases.z
    p = 1 / (z @ (1 / psat)) if is_dew else z @ psat
    volume = (z * p / psat if is_dew else z) @ pure[:, c.V_POYNTING]
    start = phases.solve(p, np.log([T, 1 / volume, p / (R * T), *(psat / p)]), is_dew)
    if start is None:
        raise InputError(f"CoolProp's model of {refrigerant} has no liquid and gas in equilibrium at {T:.0f} K.")
    last_ratio, points = math.log(LAST_DENSITY_RATIO[refrigerant.is_blend]), {math.log(p): start}
    for direction in (1.0, -1.0):
        ln_p, row, slope, step = math.log(p), start, np.zeros(len(start)), 0.02
        while step > 1e-5 and row[1] - row[2] > last_ratio:
            is_low = ln_p < math.log(p_lowest) if p_lowest else math.exp(row[0]) < refrigerant.T_lowest - UNDERSHOOT
            if direction < 0 and is_low:
                break
            found = phases.solve(math.exp(ln_p + direction * step), row + slope * step, is_dew)
            if found is None:
                step /= 2
                continue
            ln_p, slope, row = ln_p + direction * step, (found - row) / step, found
            points[ln_p], step = row, min(0.12 / abs(slope[2]) ** 2, 2 * step)
    order = sorted(points)
    return np.array(order), np.array([points[ln_p] for ln_p in order])


@reference.forgetting
@once
def saturation_line(refrigerant: Refrigerant) -> SaturationLine:
    from scipy.interpolate import CubicSpline

    def follow_both() -> tuple[tuple[Array, Array], ...]:
        dew = _follow(refrigerant, True, None)
        return _follow(refrigerant, False, math.exp(dew[0][0])) if refrigerant.is_blend else dew, dew

    recipes, phases = [species.recipe for species in refrigerant.species], _Phases(refrigerant)
    lines = kept((_DIGEST, recipes, refrigerant.mass_fractions), follow_both)
    lowest, highest = math.exp(max(ln_p[0] for ln_p, _ in lines)), math.exp(min(ln_p[-1] for ln_p, _ in lines))
    pole = highest * POLE[refrigerant.is_blend]
    start, end = (math.log(p / (pole - p)) for p in (lowest, highest))
    knots, step = np.linspace(start, end, LINE_KNOTS, retstep=True)
    ln_p = np.log(pole / (1 + np.exp(-knots)))
    bubble, dew = (CubicSpline(*line) for line in lines)
    line = SaturationLine(p_lowest=lowest, p_highest=highest, p_pole=pole, first=knots[0], step=step, nominal=phases.z)
    line.molar_mass, table = refrigerant.molar_mass, line.columns
    at_bubble, at_dew = bubble(ln_p), dew(ln_p)
    table[:, two_phase.T_BUBBLE], table[:, two_phase.T_DEW] = np.exp(at_bubble[:, 0]), np.exp(at_dew[:, 0])
    table[:, two_phase.LN_LIQUID], table[:, two_phase.LN_GAS] = at_bubble[:, 1], at_dew[:, 2]
    for row, first, last in zip(table, at_bubble, at_dew, strict=True):
        phases.evaluate(first, False)
        row[two_phase.H_LIQUID] = phases.liquid.h / phases.liquid.molar_mass
        row[two_phase.CP_LIQUID] = two_phase.heat_capacity(phases.liquid)
        phases.evaluate(last, True)
        row[two_phase.H_GAS], row[two_phase.CP_GAS] = (
            phases.gas.h / phases.gas.molar_mass,
            two_phase.heat_capacity(phases.gas),
        )
    table[:, two_phase.SLOPE] = table[:, two_phase.T_DEW] / dew(ln_p, 1)[:, 0]  # d ln p / d(-1 / T)
    volatility = table[:, two_phase.VOLATILITY :][:, : len(phases.z)] = 0.5 * (at_bubble[:, 3:] + at_dew[:, 3:])
    # An azeotrope has neither glide nor spread in volatility. Raoult's law then gives their ratio.
    spread, blur = np.log((np.exp(volatility) @ phases.z) * (np.exp(-volatility) @ phases.z)), 1e-5
    glide = 1 / table[:, two_phase.T_BUBBLE] - 1 / table[:, two_phase.T_DEW]
    table[:, two_phase.GLIDE] = (glide + blur / table[:, two_phase.SLOPE]) / (spread + blur)
    _add_transport(refrigerant, line)
    return line


def _add_transport(refrigerant: Refrigerant, line: SaturationLine) -> None:
    """The dense part is the saturated liquid's. Under its density it falls off as it does in CO2 and R-134a."""
    T, rho = line.columns[:, two_phase.T_BUBBLE], np.exp(line.columns[:, two_phase.LN_LIQUID])
    known = (refrigerant.T_lowest <= T) & (0.93 * refrigerant.T_critical > T)
    T, rho, span = T[known][::-1], rho[known][::-1], np.array([260.0, 400.0])
    lump = refrigerant.lumped().species[0]
    liquid = curves.liquid_transport(lump, T)
    line.density_step = 1.05 * rho[-1] / (TRANSPORT_KNOTS - 1)
    grid = line.density_step * np.arange(TRANSPORT_KNOTS)
    for k, (name, power, offset) in enumerate((("viscosity", 2.0, 1e-6), ("conductivity", 1.3, 1e-3))):
        thin = sum(share * curves.dilute_transport(fluid, name, span) for fluid, share in lump.recipe)
        line.thin_gas[k] = np.polyfit(np.log(span), np.log(thin), 1)[::-1]
        part = np.maximum(liquid[k] - np.exp(line.thin_gas[k, 0]) * T ** line.thin_gas[k, 1], offset)
        values = np.where(grid < rho[0], part[0] * (grid / rho[0]) ** power, np.interp(grid, rho, part))
        line.dense_part[:, k] = np.log(values + offset)
