"""Blending two oils to a viscosity grade."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from numpy.polynomial import polynomial

from refoil.checks import T_MAX, T_MIN, Values
from refoil.errors import InputError
from refoil.mixtures.oils.viscosity import SeetonLine
from refoil.mixtures.source import Source
from refoil.mixtures.viscosity_scale import CST, T40, T100, blend_by_volume, seeton


class Part(Protocol):
    """What a blend takes from each of its two oils."""

    @property
    def name(self) -> str: ...
    @property
    def family(self) -> str: ...
    @property
    def molar_mass(self) -> float: ...
    @property
    def compressibility(self) -> float: ...
    @property
    def sources(self) -> dict[str, Source]: ...
    def density(self, T: Values) -> Values: ...
    def kinematic_viscosity(self, T: Values) -> Values: ...


def describe_blend(a: Part, b: Part, grade: float) -> dict[str, Any]:
    """Return the fields, other than the name, of the blend of `a` and `b` that has `grade` cSt at 40 °C."""
    if a.family != b.family:
        raise InputError(
            f"{a.name!r} is {a.family} and {b.name!r} is {b.family}. A blend's solubility is estimated from its "
            "family, so blend two oils of one family, or describe the finished blend with Oil.from_datasheet."
        )
    w = _mass_fraction(a, b, grade)
    T = np.linspace(T_MIN, T_MAX, 29)
    density = 1 / (w / a.density(T) + (1 - w) / b.density(T))
    nu100 = blend_by_volume(
        (w, 1 - w), [oil.kinematic_viscosity(T100) for oil in (a, b)], [oil.density(T100) for oil in (a, b)]
    )
    by_mass = {
        name: polynomial.polyadd(w * np.array(getattr(a, name)), (1 - w) * np.array(getattr(b, name)))
        for name in ("heat_capacity_polynomial", "conductivity_polynomial", "surface_tension_polynomial")
    }
    source = Source("estimated", method=f"blend of {100 * w:.1f} % {a.name} and {100 * (1 - w):.1f} % {b.name} by mass")
    return {
        "family": a.family,
        "molar_mass": 1 / (w / a.molar_mass + (1 - w) / b.molar_mass),
        "compressibility": w * a.compressibility + (1 - w) * b.compressibility,
        "density_polynomial": polynomial.polyfit(T, density, 2),
        "viscosity_law": SeetonLine.from_datasheet(grade * CST, float(nu100)),
        **by_mass,
        "sources": dict.fromkeys(a.sources, source),
        "composition": ((a.name, w), (b.name, 1 - w)),
    }


def _mass_fraction(a: Part, b: Part, grade: float) -> float:
    """Return the mass fraction of `a`. The volume rule is linear in volume fraction, so it inverts directly."""
    nu_a, nu_b = a.kinematic_viscosity(T40), b.kinematic_viscosity(T40)
    span = float(seeton(nu_a) - seeton(nu_b))
    share = float(seeton(grade * CST) - seeton(nu_b)) / span if abs(span) > 1e-9 else np.inf
    if not -1e-9 <= share <= 1 + 1e-9:
        raise InputError(
            f"grade = {grade:g} cSt does not lie between {a.name!r} ({nu_a / CST:.4g} cSt at 40 °C) and {b.name!r} "
            f"({nu_b / CST:.4g} cSt). Blend one thinner and one thicker oil."
        )
    share = min(max(share, 0.0), 1.0)
    mass_a, mass_b = share * a.density(T40), (1 - share) * b.density(T40)
    return float(mass_a / (mass_a + mass_b))
