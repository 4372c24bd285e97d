"""Holds a map against its refrigerant, and says which unit or rating basis would make sense of one that fails."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.errors import InputError, warn
from refoil.files.units import convert
from refoil.mixtures.medium import RatingCycle

LEAST_LIFT = 10.0  # K between the dew points, below which a map is not trusted
POSSIBLE, USUAL = (0.2, 1.0), (0.35, 0.85)  # isentropic efficiencies in the middle of an envelope
AGREES, CLASHES = 0.015, 0.3  # by which the flow may miss what the capacity needs, before a warning and an error

_UNITS = {
    "mass_flow_unit": ("lb/h", "kg/h", "g/s", "kg/s", "kg/min", "lb/min"),
    "power_unit": ("W", "kW", "Btu/h"),
    "temperature_unit": ("degF", "degC"),
    "capacity_unit": ("W", "kW", "Btu/h", "kcal/h"),
}
_SUPERHEATS, _SUBCOOLINGS = (10.0, 11.1, 5.0, 8.0, 20.0, 0.0), (0.0, 8.3, 5.0)  # K
_GAS_TEMPERATURES = (293.15, 291.45, 298.15, 305.35, 308.15)
BASES = [{"superheat": each, "gas_temperature": None} for each in _SUPERHEATS]
BASES += [{"superheat": None, "gas_temperature": each} for each in _GAS_TEMPERATURES]


def gas_temperatures(superheat: float | None, gas_temperature: float | None, S: Any) -> Any:
    return S + superheat if superheat is not None else np.maximum(gas_temperature or 0.0, S)


def cooling(cycle: RatingCycle, S: Array, D: Array, basis: dict[str, Any]) -> Array:
    """Return the J/kg that a sheet counts as capacity, on a `basis` of superheat or gas temperature, and subcooling."""
    T = gas_temperatures(basis.get("superheat"), basis.get("gas_temperature"), S)
    liquid = cycle.liquid_enthalpies(cycle.bubble_points(D) - (basis.get("subcooling") or 0.0))
    return cycle.gas_enthalpies(T, cycle.dew_pressures(S)) - liquid


def _flow_miss(sheet: Any, cycle: RatingCycle) -> float:
    """Return the share by which the flow misses the capacity, as the root mean square over the envelope."""
    if sheet.capacity is None or sheet.is_transcritical:  # there it depends on the gas cooler
        return 0.0
    S = np.interp([0.15, 0.5, 0.85, 0.85], [0, 1], sheet.suction_range)
    D = np.maximum(np.interp([0.2, 0.5, 0.4, 0.8], [0, 1], sheet.discharge_range), S + LEAST_LIFT)
    stated = sheet._value("capacity", S, D) / sheet._value("mass_flow", S, D)
    subcoolings = _SUBCOOLINGS if sheet.subcooling is None else [sheet.subcooling]
    ratios = np.array([cooling(cycle, S, D, vars(sheet) | {"subcooling": each}) for each in subcoolings]) / stated
    return float(np.sqrt(np.mean((ratios - 1) ** 2, axis=1)).min())


def _efficiency(sheet: Any, cycle: RatingCycle) -> tuple[float, str]:
    S = float(np.mean(sheet.suction_range))
    D = max(float(np.mean(sheet.discharge_pressure_range or sheet.discharge_range)), S + LEAST_LIFT)
    p = cycle.dew_pressures(np.array([S] if sheet.is_transcritical else [S, D]))
    lift = cycle.lift(
        gas_temperatures(sheet.superheat, sheet.gas_temperature, S), p[0], D if sheet.is_transcritical else p[1]
    )
    flow, power = sheet.rated(S, D)
    return flow * lift / power if flow > 0 < power else 0.0, (
        f"In the middle of its envelope the map gives {flow:.3g} kg/s for {power:.4g} W, where ideal compression of "
        f"that flow of {cycle.refrigerant} takes {flow * lift:.4g} W."
    )


def _other_units(sheet: Any) -> Iterator[dict[str, Any]]:
    """Yield the changes of one unit, and then of two."""
    single = [
        {name: unit}
        for name, units in _UNITS.items()
        for unit in units
        if getattr(sheet, name) and convert(1.0, getattr(sheet, name), unit) != 1.0
    ]
    yield from single
    yield from (one | two for one, two in itertools.combinations(single, 2) if one.keys() != two.keys())


def said(changes: dict[str, Any]) -> str:
    return " and ".join(f"{name}={value!r}" for name, value in changes.items() if value is not None)


def _likely_units(sheet: Any, cycle: RatingCycle, most_miss: float = 0.5 * CLASHES) -> str:
    fitting = []
    for changes in _other_units(sheet):
        efficiency = _efficiency(other := replace(sheet, **changes), cycle)[0]
        if USUAL[0] < efficiency < USUAL[1] and (miss := _flow_miss(other, cycle)) < most_miss:
            fitting.append((len(changes), miss + abs(efficiency - 0.66), changes))
    best = sorted(fitting, key=lambda each: each[:2])
    likely = " or else ".join(said(changes) for size, _, changes in best[:2] if size == best[0][0])
    return f"Check its units and its refrigerant.{f' It would make sense with {likely}.' * bool(likely)}"


def likely_basis(sheet: Any, cycle: RatingCycle) -> tuple[dict[str, Any], float]:
    """Return the usual rating basis on which flow and capacity agree best, and how far they then differ."""
    usable = [each for each in BASES if (each["gas_temperature"] or np.inf) > sheet.suction_range[0]]
    choices = [basis | {"subcooling": each} for each in _SUBCOOLINGS for basis in usable]
    misses = [_flow_miss(replace(sheet, **basis), cycle) for basis in choices]
    return choices[int(np.nanargmin(misses))], float(np.nanmin(misses))


def check_map(sheet: Any, cycle: RatingCycle) -> None:
    """Refuse a map that cannot be right, and warn of one that is unlikely."""
    efficiency, middle = _efficiency(sheet, cycle)
    if not POSSIBLE[0] < efficiency < POSSIBLE[1]:
        raise InputError(f"{middle} {_likely_units(sheet, cycle)}")
    if (miss := _flow_miss(sheet, cycle)) > AGREES:
        basis, least = likely_basis(sheet, cycle)
        problem = f"The map's mass flow and its own capacity disagree by {miss:.1%}."
        if miss > CLASHES and least > 2 * AGREES:
            raise InputError(f"{problem} {_likely_units(sheet, cycle)}")
        if least < min(2 * AGREES, 0.5 * miss):
            cause = f"Its rating basis is likely {said(basis)}, on which they agree to {least:.1%}."
        else:
            cause = f"No usual rating basis explains that. {_likely_units(sheet, cycle, 0.5 * miss)}"
        warn(f"{problem} {cause}", UserWarning)
    elif not USUAL[0] < efficiency < USUAL[1]:
        warn(f"{middle} That efficiency of {efficiency:.0%} is unusual. {_likely_units(sheet, cycle)}", UserWarning)
