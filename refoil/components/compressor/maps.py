"""A manufacturer's map of a compressor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from refoil import checks
from refoil.checks import Array
from refoil.compiling.jit import compilable
from refoil.compiling.pointers import call
from refoil.compiling.program import Call
from refoil.compiling.structs import Struct
from refoil.components.compressor.isentrope import compress
from refoil.components.correlations.compression import superheat_correction
from refoil.components.network.ports import Port
from refoil.errors import InputError, unknown
from refoil.mixtures.kernels.helmholtz import fluid_at, new_fluid_state
from refoil.mixtures.kernels.liquid import cubic_weights
from refoil.mixtures.kernels.records import Record
from refoil.mixtures.medium import Medium

LEAST_LIFT = 10.0  # K between the dew points, below which a map is not trusted
LEAST_EFFICIENCY = 0.1  # isentropic; a polynomial that gives less has left its data
DEW_KNOTS = 100

_TEMPERATURE_UNITS = {"degF": (1.8, -459.67), "degC": (1.0, -273.15)}
_MASS_FLOW_UNITS = {"lb/h": 0.45359237 / 3600, "kg/h": 1 / 3600, "g/s": 1e-3, "kg/s": 1.0}
_POWER_UNITS = {"W": 1.0, "kW": 1e3}


@dataclass(frozen=True, kw_only=True)
class CompressorMap:
    """The ten-coefficient polynomials of AHRI 540, in the suction and discharge dew points S and D.

    C1 + C2 S + C3 D + C4 S² + C5 S D + C6 D² + C7 S³ + C8 D S² + C9 S D² + C10 D³. Sheets differ in their units, so
    these have no defaults; the standard's are "degF", "lb/h" and "W".
    """

    mass_flow: Sequence[float]
    power: Sequence[float]
    temperature_unit: str
    """ "degF" or "degC"."""
    mass_flow_unit: str
    """ "lb/h", "kg/h", "g/s" or "kg/s"."""
    power_unit: str
    """ "W" or "kW"."""
    superheat: float
    """At which the map was rated, in K."""
    suction_range: tuple[float, float]
    """The lowest and the highest dew point of the envelope, in K."""
    discharge_range: tuple[float, float]

    def __post_init__(self) -> None:
        for name, size in (("mass_flow", 10), ("power", 10), ("suction_range", 2), ("discharge_range", 2)):
            values = (checks.as_array if size == 10 else checks.temperatures)(name, getattr(self, name))
            if values.shape != (size,) or (size == 2 and values[0] >= values[1]):
                wanted = "ten coefficients" if size == 10 else "a lowest and a highest dew point"
                raise InputError(f"A compressor map's {name} needs {wanted}, not {getattr(self, name)!r}.")
            object.__setattr__(self, name, tuple(values.tolist()))
        for name, units in (
            ("temperature", _TEMPERATURE_UNITS),
            ("mass_flow", _MASS_FLOW_UNITS),
            ("power", _POWER_UNITS),
        ):
            if (unit := getattr(self, f"{name}_unit")) not in tuple(units):
                raise unknown(f"{name}_unit", unit, units)
        if checks.positive("superheat", self.superheat, "K", or_zero=True) > 100.0:
            raise InputError(f"superheat = {self.superheat:g} K is above 100 K; it is a difference of temperatures.")
        if self.discharge_range[1] < self.suction_range[1] + LEAST_LIFT:
            raise InputError(f"A map's discharge_range must reach {LEAST_LIFT:g} K or more above its suction_range.")

    def rated(self, T_suction: float, T_discharge: float) -> tuple[float, float]:
        """Return the polynomials' mass flow in kg/s and power in W, at two dew points in K."""
        factor, offset = _TEMPERATURE_UNITS[self.temperature_unit]
        S, D = factor * T_suction + offset, factor * T_discharge + offset
        mass_flow, power = (_polynomial(np.array(c), S, D) for c in (self.mass_flow, self.power))
        return mass_flow * _MASS_FLOW_UNITS[self.mass_flow_unit], power * _POWER_UNITS[self.power_unit]


class Chart(Struct):
    """A map for compiled code, with the refrigerant's dew line over its envelope."""

    mass_flow: Annotated[Array, 10]
    power: Annotated[Array, 10]
    T_factor: float
    T_offset: float
    superheat: float
    suction_range: Annotated[Array, 2]
    discharge_range: Annotated[Array, 2]
    ln_p: Annotated[Array, DEW_KNOTS]
    """At even steps of the dew point."""
    dew_point: Annotated[Array, DEW_KNOTS]
    """At even steps of ln p."""
    # The point last rated: its dew points, and what the map gives there.
    S: float
    D: float
    rated_flow: float
    rated_power: float
    rated_density: float
    rated_pressure: float
    rated_lift: float
    """The isentropic rise in enthalpy."""


def chart_of(sheet: CompressorMap, medium: Medium) -> Chart:
    """Return the map with this refrigerant, having checked that the two make sense together."""
    from scipy.interpolate import CubicSpline

    T = np.linspace(sheet.suction_range[0], sheet.discharge_range[1], 30)
    if not np.isfinite(p := medium.reference_dew_pressures(T)).all():
        raise InputError(
            f"{medium.refrigerant} has no dew point at {T[np.isnan(p)][0]:.5g} K. Narrow the map's ranges."
        )
    chart = Chart(
        mass_flow=np.multiply(sheet.mass_flow, _MASS_FLOW_UNITS[sheet.mass_flow_unit]),
        power=np.multiply(sheet.power, _POWER_UNITS[sheet.power_unit]),
        superheat=sheet.superheat,
        suction_range=sheet.suction_range,
        discharge_range=sheet.discharge_range,
        ln_p=CubicSpline(T, np.log(p))(np.linspace(T[0], T[-1], DEW_KNOTS)),
        dew_point=CubicSpline(np.log(p), T)(np.linspace(math.log(p[0]), math.log(p[-1]), DEW_KNOTS)),
    )
    chart.T_factor, chart.T_offset = _TEMPERATURE_UNITS[sheet.temperature_unit]
    chart.S = sum(sheet.suction_range) / 2
    chart.D = max(sum(sheet.discharge_range) / 2, chart.S + LEAST_LIFT)
    Call(_rate, medium.record, chart)()
    ideal_power = chart.rated_flow * chart.rated_lift
    if not (chart.rated_power > 0.0 and 2 * LEAST_EFFICIENCY < ideal_power / chart.rated_power < 1.0):
        raise InputError(
            f"At dew points of {chart.S:.5g} and {chart.D:.5g} K the map gives {chart.rated_flow:.3g} kg/s for "
            f"{chart.rated_power:.4g} W, where ideal compression of that flow takes {ideal_power:.4g} W. "
            "Check its units and its refrigerant."
        )
    return chart


@compilable
def _polynomial(c: Array, S: float, D: float) -> float:
    return float(
        c[0] + S * (c[1] + S * (c[3] + S * c[6] + D * c[7]) + D * c[4]) + D * (c[2] + D * (c[5] + S * c[8] + D * c[9]))
    )


@compilable
def _along(line: Array, x: float, first: float, last: float) -> float:
    k, a, b, c, d = cubic_weights((x - first) / (last - first) * (DEW_KNOTS - 1), DEW_KNOTS)
    return float(a * line[k] + b * line[k + 1] + c * line[k + 2] + d * line[k + 3])


@compilable
def _dew_point(chart: Chart, p: float) -> float:
    first, last = chart.ln_p[0], chart.ln_p[DEW_KNOTS - 1]
    return _along(chart.dew_point, min(max(math.log(p), first - 0.01), last + 0.01), first, last)


@compilable
def _rate(mix: Record, chart: Chart) -> None:
    """Fill in what the map gives at its dew points S and D."""
    fluid, gas, first, last = fluid_at(mix.fluid), new_fluid_state(), chart.suction_range[0], chart.discharge_range[1]
    chart.rated_pressure = math.exp(_along(chart.ln_p, chart.S, first, last))
    gas.T, gas.p = chart.S + chart.superheat, chart.rated_pressure
    for i in range(mix.n):
        gas.y[i] = mix.nominal[i]
    call(fluid.at_pressure, fluid, gas)
    chart.rated_density = gas.rho * gas.molar_mass
    chart.rated_lift = compress(fluid, gas, math.exp(_along(chart.ln_p, chart.D, first, last)) / chart.rated_pressure)[
        0
    ]
    S, D = chart.T_factor * chart.S + chart.T_offset, chart.T_factor * chart.D + chart.T_offset
    chart.rated_flow, chart.rated_power = _polynomial(chart.mass_flow, S, D), _polynomial(chart.power, S, D)


@compilable
def read_map(mix: Record, chart: Chart, suction: Port, p_discharge: float) -> tuple[float, float, bool]:
    """Return the mass flow, the isentropic efficiency, and whether this is off the map.

    Beyond its envelope, the swept volume and the efficiency keep the values of the edge.
    """
    S, D = _dew_point(chart, suction.p), _dew_point(chart, max(p_discharge, 1e-3))
    chart.S = min(max(S, chart.suction_range[0]), chart.suction_range[1])
    chart.D = min(max(D, chart.discharge_range[0], chart.S + LEAST_LIFT), chart.discharge_range[1])
    _rate(mix, chart)
    efficiency = chart.rated_flow * chart.rated_lift / max(chart.rated_power, 1e-9)
    sane, scale = min(max(efficiency, LEAST_EFFICIENCY), 1.0), suction.p / chart.rated_pressure
    mass_flow = max(chart.rated_flow, 0.0) * scale * superheat_correction(suction.density, scale * chart.rated_density)
    return mass_flow, sane, chart.S != S or chart.D != D or sane != efficiency
