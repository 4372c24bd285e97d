"""Seeton, "Estimation of Refrigerant-Oil Mixture Viscosities for Alternative Refrigerants Using Solubility Data"."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from refoil.checks import Array
from refoil.mixtures import viscosity_scale as scale
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.mixture import Mixture
from refoil.mixtures.models.correlation import Correlation
from refoil.mixtures.source import Source
from refoil.mixtures.viscosity_scale import CST
from refoil.validation.report import Case, at_most, largest, near, per_cent_off, reported

TITLE = "Seeton (slides): viscosity scale, blending rules and the 3 bar isobar"
NOTE = (
    "The rules are worked out from the slides' formulas, for R-134a in POE 220 at 40 °C and w = 0.1 to 0.9. The isobar "
    "is rounded chart reading for an unnamed POE 32: its rows give the mean deviation from 3 bar, and the "
    "estimate is held to the error that it announces."
)
TRANSFORM = ((0.05, -4.09535, 5e-6), (1.0, -0.600058, 5e-7), (32.0, 1.24915, 5e-6))  # cSt, y and its rounding
# R-134a in POE 32 at 3 bar: w, and the temperature in °C.
ISOBAR = ((0.05, 60), (0.1, 32), (0.2, 15), (0.3, 10), (0.5, 5), (0.7, 2.5), (0.9, 1.3), (1.0, 0.67))


def cases() -> Iterator[Case]:
    for nu, y, rounding in TRANSFORM:
        yield near(f"Transform of {nu:g} cSt", "implementation", y, float(scale.seeton(nu * CST)), rounding, "{:.7g}")
    yield _astm()
    yield from _rules()
    yield from _isobar()


def with_rule(mixture: Mixture, form: str, **parameters: float) -> Mixture:
    """Return the mixture with another viscosity rule."""
    return replace(mixture, viscosity_rule=Correlation(form, (parameters,), Source("estimated")))


def _astm() -> Case:
    """The slides ask that the new scale keep to ASTM D341 above 2 cSt."""
    nu = np.geomspace(2, 1e4, 30) * CST
    as_astm = (scale.seeton(nu) - math.log(math.log(10))) / math.log(10)
    off = largest(per_cent_off(scale.astm_d341_inverse(as_astm), nu))
    return reported("Scale above 2 cSt", "implementation", "ASTM D341", off, "{:.2f} % off")


def _rules() -> Iterator[Case]:
    mixture, T, w = Mixture.load("R-134a", "POE220"), 313.15, np.linspace(0.1, 0.9, 9)
    viscosity, density = (values[0] for values in coolprop.saturated("R134a", np.array([T]), 0, "viscosity", "rhomass"))
    nu, densities = (viscosity / density, mixture.oil.kinematic_viscosity(T)), (density, mixture.oil.density(T))
    fractions, phi = (w, 1 - w), 0.5
    by_volume = w / density / (w / density + (1 - w) / densities[1])

    def formula(share: Array, factor: Array | float = 1.0) -> Array:
        return scale.seeton_inverse(factor * (share * scale.seeton(nu[0]) + (1 - share) * scale.seeton(nu[1])))

    for name, expected, function, model in (
        ("by mass", formula(w), scale.blend_by_mass(fractions, nu), with_rule(mixture, "seeton-mass")),
        (
            "by volume",
            formula(by_volume),
            scale.blend_by_volume(fractions, nu, densities),
            with_rule(mixture, "seeton-volume"),
        ),
        (
            "with interaction",
            formula(by_volume, 1 + phi * w * (1 - w)),
            scale.blend_with_interaction(fractions, nu, densities, phi),
            with_rule(mixture, "seeton-volume", phi0=phi),
        ),
    ):
        off = largest(np.array([function, model.kinematic_viscosity(T, w)]) / expected - 1)
        yield at_most(f"Rule {name}", "implementation", "the formula", off, 1e-4, "{:.0e}")


def _isobar() -> Iterator[Case]:
    w, celsius = np.array(ISOBAR).T
    generic, measured = (Mixture.load("R-134a", oil) for oil in ("POE32", "POE32-Yokozeki"))
    yield near("Isobar, no oil", "plausibility", celsius[-1], generic.dew_temperature(3e5) - 273.15, 0.005, "{:.3f} °C")
    off = per_cent_off(generic.bubble_pressure(celsius[:-1] + 273.15, w[:-1]), 3e5)
    expected = 100 * (generic.equilibrium.source.held_out_deviation or math.nan)
    yield at_most("Isobar, estimate for POE32", "plausibility", "7 points at 3 bar", off.mean(), expected, "{:.1f} %")
    off = per_cent_off(measured.bubble_pressure(celsius[:-1] + 273.15, w[:-1]), 3e5)
    style = f"{{:.0f}} % off, {off.max():.0f} % at worst"
    yield reported("Isobar, POE32-Yokozeki", "plausibility", "7 points at 3 bar", off.mean(), style)
