"""Friction and heat transfer inside a smooth tube. G is the mass flux in kg/(m2 s), and coefficients are in W/(m2 K).

The forms are recalled, and tested against the libraries `fluids` and `ht`.
"""

import math

from refoil.compiling.jit import compilable
from refoil.components.correlations.smooth import smooth_step

LAMINAR_NUSSELT = 3.66


@compilable
def friction_gradient(G: float, bore: float, density: float, viscosity: float) -> float:
    """Return the Pa/m that one phase loses: by Blasius, or Hagen and Poiseuille where that is more."""
    Re = G * bore / viscosity
    return max(0.3164 / math.sqrt(math.sqrt(Re)), 64.0 / Re) * G * G / (2.0 * density * bore)


@compilable
def two_phase_gradient(quality: float, all_liquid: float, all_gas: float) -> float:
    """Return the Pa/m of two phases, from those of the whole flow as liquid and as gas.

    Müller-Steinhagen and Heck, Chem. Eng. Process. 20 (1986) 297. Their cube root is rounded off as the liquid ends.
    """
    wet = (1.0 - quality) * math.pow(1.0 - 0.998 * quality, -2.0 / 3.0)
    return (all_liquid + 2.0 * (all_gas - all_liquid) * quality) * wet + all_gas * quality**3


@compilable
def gnielinski(G: float, bore: float, viscosity: float, conductivity: float, heat_capacity: float) -> float:
    """Return the coefficient of one phase. Gnielinski (1976), joined to laminar flow between Re = 2000 and 4000."""
    Re, Pr = max(G * bore / viscosity, 2000.0), viscosity * heat_capacity / conductivity
    eighth = 0.125 / (0.79 * math.log(Re) - 1.64) ** 2
    turbulent = eighth * (Re - 1000.0) * Pr / (1.0 + 12.7 * math.sqrt(eighth) * (math.pow(Pr, 2.0 / 3.0) - 1.0))
    return (LAMINAR_NUSSELT + (turbulent - LAMINAR_NUSSELT) * smooth_step(Re, 2000.0, 4000.0)) * conductivity / bore


@compilable
def dittus_boelter(G: float, bore: float, viscosity: float, conductivity: float, heat_capacity: float) -> float:
    """Return the coefficient of the whole flow as turbulent liquid, on which the next two build."""
    Pr = viscosity * heat_capacity / conductivity
    return 0.023 * math.pow(G * bore / viscosity, 0.8) * math.pow(Pr, 0.4) * conductivity / bore


@compilable
def shah_condensation(all_liquid: float, quality: float, reduced_pressure: float) -> float:
    """Return the coefficient of condensation. Shah, Int. J. Heat Mass Transfer 22 (1979) 547."""
    wet = 1.0 - quality
    shear = 3.8 * math.pow(quality, 0.76) * math.pow(wet, 0.04) / math.pow(reduced_pressure, 0.38)
    return all_liquid * (math.pow(wet, 0.8) + shear)


@compilable
def cooper_pool_boiling(wall_superheat: float, reduced_pressure: float, molar_mass: float) -> float:
    """Return the coefficient of nucleate boiling, from the K by which the wall is warmer. Cooper (1984)."""
    factor = 55.0 * math.pow(reduced_pressure, 0.12) * math.pow(-math.log10(reduced_pressure), -0.55)
    return math.pow(factor / math.sqrt(1e3 * molar_mass) * math.pow(wall_superheat, 0.67), 1.0 / 0.33)


@compilable
def liu_winterton_boiling(
    all_liquid: float, pool_boiling: float, quality: float, Re: float, Pr: float, density_ratio: float
) -> float:
    """Return the coefficient of flow boiling. Liu and Winterton, Int. J. Heat Mass Transfer 34 (1991) 2759.

    `Re` and `Pr` are of the whole flow as liquid, and `density_ratio` is the liquid's over the gas's.
    """
    enhancement = math.pow(1.0 + quality * Pr * (density_ratio - 1.0), 0.35)
    suppression = 1.0 / (1.0 + 0.055 * math.pow(enhancement, 0.1) * math.pow(Re, 0.16))
    return math.hypot(enhancement * all_liquid, suppression * pool_boiling)


@compilable
def outside_conductance(hA: float, capacity_rate: float, inside: float) -> float:
    """Return the W/K from the entering air or water to the mean wall. All three arguments are in W/K.

    In series with `inside`, it gives the effectiveness 1 - exp(-NTU) of a stream over refrigerant of one temperature.
    """
    units = hA * inside / ((hA + inside) * capacity_rate)
    warmed = 0.5 + units / 12.0 if units < 1e-3 else -1.0 / math.expm1(-units) - 1.0 / units
    return 1.0 / (1.0 / hA + warmed / capacity_rate)
