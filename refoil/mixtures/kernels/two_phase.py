"""The oil-free refrigerant's liquid and gas at a given pressure, as a circuit needs them.

A table along the nominal saturation line gives the temperature at which a liquid boils, and the gas that it gives off.
The properties of each phase are then those of the Helmholtz tables, at its own composition. The line ends short of the
critical point. At higher pressures its last liquid and gas are the starting points from which dense fluid is found.
"""

import math
from typing import Annotated

from refoil.checks import Array
from refoil.compiling.jit import compilable
from refoil.compiling.pointers import call
from refoil.compiling.structs import Struct
from refoil.mixtures.kernels.helmholtz import Fluid, FluidState
from refoil.mixtures.kernels.liquid import cubic_weights
from refoil.mixtures.kernels.records import MAX_SPECIES, PerSpecies

LINE_KNOTS, TRANSPORT_KNOTS = 200, 64
# Columns of the line. Densities are molar, enthalpies per kg, and ln of each species' relative volatility follows.
T_BUBBLE, T_DEW, LN_LIQUID, LN_GAS, H_LIQUID, H_GAS, CP_LIQUID, CP_GAS, SLOPE, GLIDE, VOLATILITY = range(11)
LINE_COLUMNS = VOLATILITY + MAX_SPECIES
HIGHEST_HEAT_CAPACITY = 2e4  # J/(kg K); no correlation holds where it diverges, at the critical point


class SaturationLine(Struct):
    """Its knots are even in ln(p / (p_pole - p)), which crowds them toward the critical point."""

    p_lowest: float
    p_highest: float
    p_pole: float
    first: float
    step: float
    nominal: PerSpecies
    molar_mass: float
    columns: Annotated[Array, (LINE_KNOTS, LINE_COLUMNS)]
    # Viscosity and conductivity are the thin gas's, as a power of T, plus a part that follows the molar density.
    thin_gas: Annotated[Array, (2, 2)]
    """ln of each at 1 K, and the power."""
    density_step: float
    dense_part: Annotated[Array, (TRANSPORT_KNOTS, 2)]
    """ln of each plus 1 µPa s or 1 mW/(m K)."""


class Saturated(Struct):
    """The nominal refrigerant at one pressure of the line."""

    p: float
    at: Annotated[Array, LINE_COLUMNS]


@compilable
def line_position(line: SaturationLine, p: float) -> tuple[float, float]:
    """Return the nearest pressure that is on the line, and where it is among the knots."""
    p = min(max(p, line.p_lowest), line.p_highest)
    return p, (math.log(p / (line.p_pole - p)) - line.first) / line.step


@compilable
def read_line(line: SaturationLine, p: float, columns: int, out: Saturated) -> None:
    out.p, position = line_position(line, p)
    k, a, b, c, d = cubic_weights(position, LINE_KNOTS)
    table = line.columns
    for j in range(columns):
        out.at[j] = a * table[k, j] + b * table[k + 1, j] + c * table[k + 2, j] + d * table[k + 3, j]


@compilable
def boil(line: SaturationLine, saturated: Saturated, n: int, liquid: FluidState, gas: FluidState) -> float:
    """Give the gas the composition that is in equilibrium with the liquid's, and return their temperature.

    The relative volatilities are the nominal blend's, and 1 / T is linear in ln of their mean in the liquid. That
    meets the nominal bubble and dew points.
    """
    mean = nominal = 0.0
    for i in range(n):
        volatility = math.exp(saturated.at[VOLATILITY + i])
        gas.y[i] = volatility * liquid.y[i]
        mean, nominal = mean + gas.y[i], nominal + volatility * line.nominal[i]
    for i in range(n):
        gas.y[i] /= mean
    return float(1.0 / (1.0 / saturated.at[T_BUBBLE] + saturated.at[GLIDE] * math.log(mean / nominal)))


@compilable
def saturated_enthalpy(fluid: Fluid, s: FluidState, p: float) -> float:
    """Return the J/kg of a phase at `p` and its T, from a close guess of its density. It is left near there."""
    for last in range(2):
        call(fluid.at_density, fluid, s)
        change = min(max((p - s.p) / max(s.dp_drho * s.rho, 0.05 * p), -0.15), 0.15)
        s.rho *= 1.0 + change
        if last:
            return (s.h + (s.dp_drho - s.T * s.dp_dT / s.rho) * change) / s.molar_mass
    return math.nan


@compilable
def along_isobar(fluid: Fluid, s: FluidState, p: float, h: float) -> None:
    """Move a phase to `p` and `h` J/kg. Its T, rho, cv and slopes are then right, or NaN.

    Newton's method steps in volume, along which the enthalpy of an isobar is regular even at the critical point.
    """
    for _ in range(40):
        call(fluid.at_density, fluid, s)
        by_T, by_rho = s.cv + s.dp_dT / s.rho, (s.dp_drho - s.T * s.dp_dT / s.rho) / s.rho
        onto_isobar, cooling = (p - s.p) / s.dp_dT, s.dp_drho * s.rho / s.dp_dT
        growth = (h * s.molar_mass - s.h - by_T * onto_isobar) / (by_T * cooling - by_rho * s.rho)
        dense = s.rho > fluid.least_critical_density
        growth = min(max(growth, -0.1 if dense else -0.5), 0.2 if dense else 2.0)
        warming = min(max(onto_isobar + cooling * growth, -0.15 * s.T), 0.5 * s.T)
        s.T, s.rho = s.T + warming, s.rho / (1.0 + growth)
        if not abs(growth) + abs(warming) / s.T > 1e-6:
            return
    s.T = s.rho = math.nan


@compilable
def heat_capacity(s: FluidState) -> float:
    """Return cp in J/(kg K)."""
    cp = (s.cv + s.T * (s.dp_dT / s.rho) ** 2 / max(s.dp_drho, 1e-9)) / s.molar_mass
    return cp / math.pow(1.0 + (cp / HIGHEST_HEAT_CAPACITY) ** 4, 0.25)


@compilable
def transport(line: SaturationLine, T: float, rho: float) -> tuple[float, float]:
    """Return the viscosity and the conductivity at a molar density."""
    k, a, b, c, d = cubic_weights(min(rho / line.density_step, TRANSPORT_KNOTS - 1.0), TRANSPORT_KNOTS)
    part, thin, ln_T = line.dense_part, line.thin_gas, math.log(T)
    viscosity = math.exp(a * part[k, 0] + b * part[k + 1, 0] + c * part[k + 2, 0] + d * part[k + 3, 0]) - 1e-6
    conductivity = math.exp(a * part[k, 1] + b * part[k + 1, 1] + c * part[k + 2, 1] + d * part[k + 3, 1]) - 1e-3
    return viscosity + math.exp(thin[0, 0] + thin[0, 1] * ln_T), conductivity + math.exp(thin[1, 0] + thin[1, 1] * ln_T)
