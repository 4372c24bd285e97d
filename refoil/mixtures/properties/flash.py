"""Flashes of refrigerant that carries oil, as a cycle model needs them."""

from __future__ import annotations

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from refoil import checks
from refoil.checks import T_MAX, Array, Values, elementwise
from refoil.errors import InputError, StateError
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.kernels import phase_split
from refoil.mixtures.kernels.records import LN_PSAT, T_GRID
from refoil.mixtures.properties.equilibrium import check
from refoil.mixtures.properties.solver import Errors, Solver

_UNITS = {
    "T": "K",
    "p": "Pa",
    "quality": "kg/kg",
    "h": "J/kg",
    "s": "J/(kg K)",
    "density": "kg/m3",
    "w": "kg/kg",
    "refrigerant_rich_liquid": "kg/kg",
}
_T_RESOLUTION = 2e-8  # K; over less than this, a rise of enthalpy is a jump at one temperature
_TOLERANCE = {"h": 1e-4, "s": 3e-7}  # about 1e-7 K of a gas
_threads = threading.local()


@dataclass(frozen=True, eq=False)
class Flash:
    """An equilibrium state of refrigerant and oil. `h`, `s` and `density` are those of all phases together."""

    T: Values
    p: Values
    quality: Values
    """Mass of vapor over the whole mass, oil included. It is always below 1 - oil_fraction if there is oil."""
    h: Values
    s: Values
    density: Values
    w: Values
    """Refrigerant mass fraction of all the liquid; 1 without oil."""
    refrigerant_rich_liquid: Values
    """Mass of liquid on the refrigerant's side of a miscibility gap, over the whole mass."""
    liquid_composition: Mapping[str, Values]
    """Mass fraction of each species within the liquid's refrigerant."""
    vapor_composition: Mapping[str, Values]
    """Mass fraction of each species in the vapor. That of an absent phase is the model's guess at its first trace."""


def flash(
    solver: Solver,
    *,
    oil_fraction: Values,
    T: Values = None,
    p: Values = None,
    h: Values = None,
    s: Values = None,
    errors: Errors = "raise",
) -> Flash:
    """Return the equilibrium at `p` in Pa and one of `T` in K, `h` in J/kg or `s` in J/(kg K).

    `oil_fraction` is the oil's share of the whole mass; a blend has its nominal composition over all phases together.
    Arguments are floats, arrays or DataArrays. `errors="nan"` gives NaN where no state lies in refoil's range.
    """
    given = {name: value for name, value in (("T", T), ("h", h), ("s", s)) if value is not None}
    if p is None or len(given) != 1:
        got = ", ".join([*given, *(["p"] if p is not None else [])]) or "none of them"
        raise InputError(f"A flash needs p and exactly one of T, h and s; got {got}.")
    ((name, value),) = given.items()
    check(solver, errors, **({"T": T} if name == "T" else {}), oil_fraction=oil_fraction)
    checks.as_array(name, value)
    if (checks.pressures("p", p) < 1e-3).any():
        raise InputError(f"p = {np.min(p):g} Pa is a vacuum. A flash needs an absolute pressure of 0.001 Pa or more.")
    species = [species.name for species in solver.refrigerant.species]
    solved: list[Array] = []

    def solve(values: Array, pressures: Array, oils: Array) -> Array:
        rows = np.full((len(values), len(_UNITS) + 2 * len(species)), np.nan)
        for row, value, pressure, oil in zip(rows, values.tolist(), pressures.tolist(), oils.tolist(), strict=True):
            try:
                isobar = _Isobar(solver, pressure, oil)
                row[:] = isobar.report(isobar.at(value) if name == "T" else isobar.find(name, value))
            except StateError:
                if errors == "raise":
                    raise
        T, w = rows[:, 0], rows[:, list(_UNITS).index("w")]
        solver.flag_range(T, w, np.where((oils > 0) & (oils < 1), T, np.nan))
        solved.append(rows)
        return np.arange(len(rows), dtype=float)

    layout = elementwise(solve, value, p, oil_fraction, name="state", units="1")

    def field(column: int, name: str, units: str) -> Values:
        if isinstance(layout, float):
            return float(solved[0][0, column])
        return elementwise(lambda index: solved[0][index.astype(int), column], layout, name=name, units=units)

    def composition(first: int, name: str) -> dict[str, Values]:
        return {label: field(first + i, name, "kg/kg") for i, label in enumerate(species)}

    return Flash(
        **{name: field(column, name, units) for column, (name, units) in enumerate(_UNITS.items())},
        liquid_composition=composition(len(_UNITS), "liquid_composition"),
        vapor_composition=composition(len(_UNITS) + len(species), "vapor_composition"),
    )


class _State(NamedTuple):
    T: float
    h: float
    s: float
    volume: float
    vapor: float
    second_liquid: float
    margin: float
    """Changes sign, smoothly in T, where the enthalpy has its kink or its jump."""
    liquid_composition: list[float]
    vapor_mole_fractions: list[float]


class _Isobar:
    """The states of one overall composition at one pressure."""

    def __init__(self, solver: Solver, p: float, oil: float) -> None:
        self.solver, self.p, self.oil, self.record = solver, p, oil, solver.record
        self.n = len(solver.refrigerant.species)
        self.fluid = _real_fluid(tuple(species.recipe for species in solver.refrigerant.species), solver.made_at)
        self.out = np.empty(phase_split.COMPOSITIONS + 3 * self.n)
        self.T_boiling = self.fluid.boiling_point(p) if oil == 0.0 else None

    def at(self, T: float) -> _State:
        try:
            state = self._evaluate(T)
        except ValueError:
            state = None
        if state is None or not math.isfinite(state.h + state.s + state.volume):
            raise StateError(f"The model of {self} has no state at T = {T:g} K. Lower p or T.")
        return state

    def __str__(self) -> str:
        return f"{self.solver.name} with oil_fraction = {self.oil:g} at p = {self.p:g} Pa"

    def _evaluate(self, T: float) -> _State:
        n, p, fluid = self.n, self.p, self.fluid
        if self.T_boiling is not None or (self.oil == 0.0 and self.record["T_critical"] <= T):
            margin = 0.03 * (T - (self.record["T_critical"] if self.T_boiling is None else self.T_boiling))
            nominal = self.record["nominal"][:n].tolist()
            h, s, volume = fluid.liquid(T, p, nominal) if margin < 0 else fluid.gas(T, p, nominal)
            by_mass = list(self.solver.refrigerant.mass_fractions)
            return _State(T, h, s, volume, float(margin >= 0), 0.0, float(margin), by_mass, nominal)
        phase_split.split_phases(self.record, T, p, self.oil, self.out)
        margin, vapor, second, free, p_free, h, s, volume, *rest = self.out.tolist()
        y, free_split, dissolved = rest[:n], rest[n : 2 * n], rest[2 * n :]
        if vapor > 0.0:
            gas = fluid.gas(T, p, y)
            h, s, volume = h + vapor * gas[0], s + vapor * gas[1], volume + vapor * gas[2]
        if free > 0.0:  # oil holds it liquid below its own vapor pressure
            liquid = fluid.liquid(T, max(p, p_free) if self.oil else p, free_split)
            h, s, volume = h + free * liquid[0], s + free * liquid[1], volume + free * liquid[2]
        return _State(T, h, s, volume, vapor, second, margin, dissolved, y)

    def find(self, name: str, target: float) -> _State:
        """Return the state whose `name`, "h" or "s", is `target`."""
        tried = [self.at(self._first_guess())]
        cold = hot = None
        for count in range(200):
            last = tried[-1]
            if abs(miss := getattr(last, name) - target) < _TOLERANCE[name]:
                return last
            cold, hot = (last, hot) if miss < 0 else (cold, last)
            if cold is None or hot is None:
                tried.append(self._toward(self._step_outward(tried, name, target), last.T))
                continue
            if hot.T - cold.T < _T_RESOLUTION:
                break
            T = _next_trial(tried, cold, hot, name, target) if count < 12 or count % 2 else 0.5 * (cold.T + hot.T)
            tried.append(self.at(T))
        if cold is None or hot is None:
            raise StateError(f"The model of {self} reaches {name} = {target:g} {_UNITS[name]} at no temperature.")
        return _between(cold, hot, (target - getattr(cold, name)) / (getattr(hot, name) - getattr(cold, name)))

    def _toward(self, T: float, known: float) -> _State:
        """Return the state at `T` or, where the model ends short of it, one nearer to a `known` temperature."""
        while abs(T - known) > 0.01:
            try:
                return self.at(T)
            except StateError:
                T = 0.5 * (T + known)
        return self.at(T)

    def _first_guess(self) -> float:
        ln_psat = self.record["nominal"][: self.n] @ self.record["curves"][: self.n, :, LN_PSAT]
        return max(float(np.interp(math.log(self.p), ln_psat, T_GRID)) + 0.05, self.solver.T_lowest)

    def _step_outward(self, tried: list[_State], name: str, target: float) -> float:
        last, lowest = tried[-1], self.solver.T_lowest
        miss = getattr(last, name) - target
        if (T_MAX if miss < 0 else lowest) == last.T:
            raise StateError(
                f"{name} = {target:g} {_UNITS[name]} is {'above' if miss < 0 else 'below'} the "
                f"{getattr(last, name):.6g} {_UNITS[name]} that {self} has at {last.T:g} K, where refoil's range ends. "
                "Check its unit, and that it is on the reference state that CoolProp has now."
            )
        step = 2.0
        if len(tried) > 1:
            stride, gain = abs(last.T - tried[-2].T), abs(getattr(last, name) - getattr(tried[-2], name))
            step = min(max(1.3 * abs(miss) * stride / max(gain, 1e-12), 2.0 * stride), 80.0)
        return min(max(last.T - math.copysign(step, miss), lowest), T_MAX)

    def report(self, state: _State) -> list[float]:
        """Return the fields of `Flash`, and then the two compositions."""
        masses = [y * M for y, M in zip(state.vapor_mole_fractions, self.record["molar_mass"].tolist(), strict=False)]
        w = max(1.0 - self.oil / (1.0 - state.vapor), 0.0) if self.oil else 1.0
        overall = [state.T, self.p, state.vapor, state.h, state.s, 1 / state.volume, w, state.second_liquid]
        return [*overall, *state.liquid_composition, *(mass / sum(masses) for mass in masses)]


def _next_trial(tried: list[_State], cold: _State, hot: _State, name: str, target: float) -> float:
    """Aim at the kink or jump while the bracket holds it, and then at the target."""
    if (cold.margin <= 0) != (hot.margin <= 0):
        points = [(state.T, state.margin) for state in tried if math.isfinite(state.margin)]
    else:
        points = [(s.T, getattr(s, name) - target) for s in tried if (s.margin <= 0) == (hot.margin <= 0)]
    nearest = sorted(points, key=lambda point: max(cold.T - point[0], point[0] - hot.T))
    least = 0.45 * _T_RESOLUTION
    for count in (3, 2):
        if cold.T - least <= (T := _zero_through(nearest[:count])) <= hot.T + least:
            return min(max(T, cold.T + least), hot.T - least)
    return 0.5 * (cold.T + hot.T)


def _zero_through(points: list[tuple[float, float]]) -> float:
    """Return the zero of the line through two points or of the hyperbola through three; NaN if there is none.

    The last liquid of an evaporator dries out along a hyperbola in T, on which secants crawl.
    """
    try:
        (T0, f0), (T1, f1), *third = points
        slope = (f1 - f0) / (T1 - T0)
        for T2, f2 in third:
            slope += f1 * (slope - (f2 - f0) / (T2 - T0)) / (f2 - f1)
        return T0 - f0 / slope
    except (ZeroDivisionError, ValueError):
        return math.nan


def _between(cold: _State, hot: _State, share: float) -> _State:
    """The lever rule, for phases that coexist at one temperature."""
    mixed: list[Any] = [
        [x + share * (y - x) for x, y in zip(a, b, strict=True)] if isinstance(a, list) else a + share * (b - a)
        for a, b in zip(list[Any](cold), list[Any](hot), strict=True)
    ]
    return _State(*mixed)


class _RealFluid:
    """CoolProp's oil-free refrigerant on a chosen branch: h, s and volume per kg. It belongs to one thread."""

    def __init__(self, species: tuple[coolprop.Recipe, ...]) -> None:
        fluids = {fluid for recipe in species for fluid, _ in recipe}
        self._fluid = coolprop.Gas(species)
        self._pure = coolprop.PureFluid(*fluids) if len(fluids) == 1 else None
        self._critical_volumes = [sum(x / coolprop.constants(f).rho_critical for f, x in recipe) for recipe in species]

    def boiling_point(self, p: float) -> float | None:
        """Return the temperature that divides a pure fluid's liquid from its gas; None for a blend."""
        if self._pure is None:
            return None
        if saturated := self._pure.dew_point(p):
            return saturated[0]
        return 0.0 if p <= self._pure.constants.p_triple else self._pure.constants.T_critical

    def gas(self, T: float, p: float, y: list[float]) -> tuple[float, float, float]:
        state = self._fluid.at_pressure(T, p, y)
        return state.hmass(), state.smass(), 1 / state.rhomass()

    def liquid(self, T: float, p: float, x: list[float]) -> tuple[float, float, float]:
        """Come down the isotherm from high density, and stop at its end if it falls short of `p`."""
        critical = 1 / sum(share * volume for share, volume in zip(x, self._critical_volumes, strict=True))
        low, high, rho = 0.0, math.inf, 3.2 * critical
        for _ in range(100):
            state = self._fluid.at_density(T, rho, x)
            excess, slope = state.p() - p, 1 / (rho * state.isothermal_compressibility())
            low, high = (low, rho) if excess > 0 and slope > 0 else (rho, high)
            step = min(max(-excess / slope, -0.3 * critical), 0.3 * critical) if slope > 0 else math.inf
            if abs(step) < 1e-12 * rho or high - low < 1e-12 * low:
                break
            rho = rho + step if low < rho + step < high else min(0.5 * (low + high), rho + 0.3 * critical)
        return state.hmass(), state.smass(), 1 / state.rhomass()


def _real_fluid(species: tuple[coolprop.Recipe, ...], made_at: int) -> _RealFluid:
    kept: dict[tuple[coolprop.Recipe, ...], tuple[int, _RealFluid]] = _threads.__dict__.setdefault("fluids", {})
    if species not in kept or kept[species][0] != made_at:
        kept[species] = made_at, _RealFluid(species)
    return kept[species][1]
