"""Estimates of what a datasheet leaves out, from an oil's family, viscosity and density.

An estimate comes with the `Source` that says how it was made. Polynomials are in T / K, with the constant first.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from refoil.mixtures.source import Source
from refoil.mixtures.viscosity_scale import CST, T40, T100, line_through, nu100_from_index, seeton, seeton_inverse

Polynomial = tuple[float, ...]
T15 = 288.15

_CRAGOE = "Cragoe, Thermal Properties of Petroleum Products, NBS Misc. Publ. 97 (1929)"
_WATER = 999.0  # kg/m3 at 60 °F, the basis of specific gravity
_OXYGENATED = 1.26  # PAG 68's measured conductivity at 273 K over Cragoe's


class Family(NamedTuple):
    """Round figures for a typical refrigeration oil.

    The density slopes and molar masses of POE and AB, the slope of PAG, and the slope and molar mass of PAO follow
    the packaged oils. All others are assumed.
    """

    density15: float  # kg/m3
    density_slope: float  # kg/(m3 K)
    viscosity_index: float
    molar_mass32: float  # kg/mol at ISO VG 32
    molar_mass_exponent: float  # d ln M / d ln nu40
    surface_tension15: float  # N/m
    conductivity_factor: float


TYPICAL = {
    "POE": Family(980.0, -0.73, 110.0, 0.610, 0.27, 0.030, _OXYGENATED),
    "PAG": Family(995.0, -0.78, 200.0, 0.800, 0.65, 0.032, _OXYGENATED),
    "PVE": Family(935.0, -0.72, 85.0, 0.650, 0.30, 0.028, _OXYGENATED),
    "AB": Family(870.0, -0.67, 20.0, 0.335, 0.15, 0.030, 1.0),
    "mineral": Family(910.0, -0.64, 20.0, 0.330, 0.15, 0.031, 1.0),
    "PAO": Family(830.0, -0.64, 135.0, 0.510, 0.36, 0.029, 1.0),
}


def nu100(family: str, nu40: float) -> tuple[float, Source]:
    """Return the viscosity at 100 °C in m2/s, from the family's typical viscosity index."""
    index = TYPICAL[family].viscosity_index
    method = f"{nu40 / CST:.3g} cSt at 40 °C, with a viscosity index of {index:g} assumed for {family}"
    lightest = 10 * CST  # lighter oils can fall below 2 cSt at 100 °C, where the index is undefined
    if nu40 >= lightest:
        return float(nu100_from_index(nu40, index)), Source("estimated", method=method)
    _, slope = line_through(T40, lightest, T100, float(nu100_from_index(lightest, index)))
    return along_slope(nu40, slope), Source("estimated", method=f"{method} at ISO VG 10, whose slope is kept")


def along_slope(nu40: float, slope: float) -> float:
    """Return the viscosity at 100 °C on a line of the given slope on Seeton's scale."""
    return float(seeton_inverse(seeton(nu40) - slope * math.log(T100 / T40)))


def molar_mass(family: str, nu40: float) -> tuple[float, Source]:
    """Return the molar mass in kg/mol, as a power of the viscosity at 40 °C."""
    typical = TYPICAL[family]
    value = typical.molar_mass32 * (nu40 / (32 * CST)) ** typical.molar_mass_exponent
    return value, Source("estimated", method=f"from the viscosity at 40 °C, as is typical of {family}")


def density(family: str, value: float, T: float = T15) -> Polynomial:
    """Return the line through one density, with the family's slope."""
    slope = TYPICAL[family].density_slope
    return value - slope * T, slope


def heat_capacity(density15: float) -> tuple[Polynomial, Source]:
    """Return cp = (0.388 + 0.00045 t / °F) / sqrt(specific gravity) Btu/(lb °F), in J/(kg K)."""
    scale = 4186.8 / math.sqrt(density15 / _WATER)
    line = scale * (0.388 - 0.00045 * 459.67), scale * 0.00045 * 1.8
    return line, Source("estimated", _CRAGOE, "from the density")


def conductivity(family: str, density15: float) -> tuple[Polynomial, Source]:
    """Return k = 0.1172 (1 - 0.00054 t / °C) / specific gravity W/(m K), scaled up for esters and ethers."""
    factor = TYPICAL[family].conductivity_factor
    at_zero = factor * 0.1172 / (density15 / _WATER)
    method = "from the density" + (f", times {factor:g} as measured for PAG 68" if factor != 1 else "")
    return (at_zero * (1 + 0.00054 * 273.15), -at_zero * 0.00054), Source("estimated", _CRAGOE, method)


def surface_tension(family: str) -> tuple[Polynomial, Source]:
    """Return the surface tension in N/m: the tangent at 15 °C to Macleod's rule, sigma ~ density^4."""
    typical = TYPICAL[family]
    slope = 4 * typical.surface_tension15 * typical.density_slope / typical.density15
    method = f"{1e3 * typical.surface_tension15:g} mN/m at 15 °C assumed for {family}, with the slope of Macleod's rule"
    return (typical.surface_tension15 - slope * T15, slope), Source("estimated", method=method)


def compressibility() -> tuple[float, Source]:
    """Return the isothermal compressibility in 1/Pa."""
    return 7e-10, Source("estimated", method="a bulk modulus of 1.4 GPa assumed")
