"""An oil's description from a datasheet's figures, after checking that they are plausible."""

from __future__ import annotations

from typing import Any

from refoil.checks import number, positive
from refoil.errors import InputError
from refoil.mixtures.oils import estimates
from refoil.mixtures.oils.viscosity import SeetonLine
from refoil.mixtures.source import Source
from refoil.mixtures.viscosity_scale import CST, T40, T100, nu100_from_index

# For each figure: its limits and unit, and the units that it is mistaken for, with their size.
_PLAUSIBLE: dict[str, tuple[float, float, str, dict[str, float]]] = {
    "grade": (1.9, 3600, "cSt", {"m2/s": 1 / CST}),
    "nu40": (1.9 * CST, 3600 * CST, "m2/s", {"cSt": CST}),
    "nu100": (0.5 * CST, 600 * CST, "m2/s", {"cSt": CST}),
    "density15": (700, 1300, "kg/m3", {"g/cm3": 1e3, "lb/ft3": 16.01846}),
    "molar_mass": (0.1, 20, "kg/mol", {"g/mol": 1e-3}),
}
_SLOPES = (1.5, 5.5)  # B of Seeton's line: 2.7 for PAG 68, 4.7 for HAB 32


def plausible(name: str, value: Any) -> float:
    """Return one of an oil's figures, or say which unit it seems to be in."""
    low, high, unit, mistakes = _PLAUSIBLE[name]
    figure = positive(name, value, unit)
    if low <= figure <= high:
        return figure
    hints = [
        f" If you meant {figure:g} {other}, give {figure * size:g}."
        for other, size in mistakes.items()
        if low <= figure * size <= high
    ]
    raise InputError(f"{name} = {figure:g} {unit} is outside {low:g} to {high:g} {unit}.{''.join(hints)}")


def describe(
    family: str,
    *,
    nu40: float | None = None,
    nu100: float | None = None,
    density15: float | None = None,
    molar_mass: float | None = None,
    grade: float | None = None,
    viscosity_index: float | None = None,
) -> dict[str, Any]:
    """Return the fields of an `Oil` other than its name, with an estimate for each figure that is not given."""
    if (nu40 is None) == (grade is None):
        raise InputError("Give either nu40, the viscosity at 40 °C in m2/s, or the ISO grade, such as grade=32.")
    if nu100 is not None and viscosity_index is not None:
        raise InputError("Give either nu100 or viscosity_index, not both; nu100 is the more precise.")
    warm = plausible("nu40", nu40) if grade is None else plausible("grade", grade) * CST
    sources: dict[str, Source] = {}

    if molar_mass is None:
        molar_mass, sources["molar_mass"] = estimates.molar_mass(family, warm)
    else:
        sources["molar_mass"] = Source("published", "datasheet")

    if density15 is None:
        density15 = estimates.TYPICAL[family].density15
        sources["density"] = Source("estimated", method=f"{density15:g} kg/m3 at 15 °C assumed for {family}")
    else:
        density15 = plausible("density15", density15)
        sources["density"] = Source("published", "datasheet", f"at 15 °C, with a slope estimated for {family}")

    if nu100 is not None:
        hot = plausible("nu100", nu100)
    elif viscosity_index is not None:
        hot = float(nu100_from_index(warm, number("viscosity_index", viscosity_index)))
    else:
        hot, sources["viscosity"] = estimates.nu100(family, warm)
    method = f"line through {warm / CST:.4g} cSt at 40 °C and {hot / CST:.4g} cSt at 100 °C"
    if grade is not None:  # a grade allows 10 % either way
        sources.setdefault("viscosity", Source("estimated", "datasheet", f"{method}, the middle of the grade"))
    sources.setdefault("viscosity", Source("published", "datasheet", method, T_range=(T40, T100)))

    heat_capacity, sources["heat_capacity"] = estimates.heat_capacity(density15)
    conductivity, sources["conductivity"] = estimates.conductivity(family, density15)
    surface_tension, sources["surface_tension"] = estimates.surface_tension(family)
    compressibility, sources["compressibility"] = estimates.compressibility()
    return {
        "family": family,
        "molar_mass": molar_mass,
        "compressibility": compressibility,
        "density_polynomial": estimates.density(family, density15),
        "viscosity_law": _line(warm, hot),
        "heat_capacity_polynomial": heat_capacity,
        "conductivity_polynomial": conductivity,
        "surface_tension_polynomial": surface_tension,
        "sources": sources,
    }


def _line(nu40: float, nu100: float) -> SeetonLine:
    if nu100 >= nu40:
        raise InputError(
            f"nu100 = {nu100:g} m2/s must be below nu40 = {nu40:g} m2/s, since oil thins as it warms. "
            "Are the two swapped?"
        )
    line = SeetonLine.from_datasheet(nu40, nu100)
    if not _SLOPES[0] <= line.B <= _SLOPES[1]:
        most, least = (estimates.along_slope(nu40, slope) / CST for slope in _SLOPES)
        raise InputError(
            f"An oil of {nu40 / CST:g} cSt at 40 °C has {least:.3g} to {most:.3g} cSt at 100 °C, not "
            f"{nu100 / CST:.4g}. Check nu100 or viscosity_index, and that the figures are for °C and not °F."
        )
    return line
