"""Diffusion into a plane sheet from a stirred reservoir of limited volume: Crank, The Mathematics of Diffusion."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.components import Effects
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.kernels.records import R
from refoil.mixtures.mixture import Mixture
from refoil.simulations.scenarios.closed import pressure_decay
from refoil.validation.report import Case, Verdict, at_most, largest, per_cent_off

TITLE = "Crank: exact solution for a finite gas reservoir"
NOTE = (
    "CO2 at 500 Pa over POE ISO 68 at -5 °C with every non-ideal effect off, where Raoult's law is linear. The result "
    "is the largest error in the pressure drop at Fourier numbers from 0.001 to 3."
)
T, P0, D = 268.15, 500.0, 2e-9  # K, Pa, m2/s
OIL_HEIGHT, CELL_HEIGHT = 0.1, 0.19
FOURIER = np.array([1e-3, 1e-2, 0.1, 0.3, 1.0, 3.0])


def uptake(alpha: float, fourier: Array) -> Array:
    """Return the share of the final uptake. `alpha` is the reservoir's capacity over the sheet's."""
    turns = np.pi * np.arange(1, 201)
    q = turns
    for _ in range(60):  # the roots of tan q = -alpha q, by an iteration that contracts
        q = turns - np.arctan(alpha * q)
    weights = 2 * alpha * (1 + alpha) / (1 + alpha + (alpha * q) ** 2)
    return np.asarray(1 - np.exp(-np.outer(fourier, q**2)) @ weights)


def cases() -> Iterator[Case]:
    mixture = Mixture.load("CO2", "POE68")
    saturation = coolprop.saturated("CarbonDioxide", np.array([T]), 0, "p")[0][0]
    in_oil = OIL_HEIGHT * mixture.oil.density(T) / mixture.oil.molar_mass / saturation  # mol/(m2 Pa)
    alpha = (CELL_HEIGHT - OIL_HEIGHT) / (R * T) / in_oil
    exact = P0 / (1 + alpha) * uptake(alpha, FOURIER)

    off = largest(per_cent_off(_drops(mixture), exact))
    yield at_most("Pressure drop, default settings", "implementation", "the series", off, 1.0, "{:.2f} %")
    errors = [largest(per_cent_off(_drops(mixture, layers=n, tolerance=1e-6), exact)) for n in (8, 16, 32)]
    verdict: Verdict = "pass" if all(fine < coarse for coarse, fine in pairwise(errors)) else "FAIL"
    result = ", ".join(f"{error:.2f}" for error in errors) + " % off"
    yield Case("With 8, 16 and 32 layers", "the series", result, "falling", "implementation", verdict, errors[-1])


def _drops(mixture: Mixture, **settings: Any) -> Array:
    times = FOURIER * OIL_HEIGHT**2 / D
    cell = {"oil_height": OIL_HEIGHT, "cell_height": CELL_HEIGHT, "diameter": 0.12, **settings}
    simulation = pressure_decay(mixture, T=T, p0=P0, diffusivity=D, effects=Effects.ideal(), **cell)
    return np.asarray(P0 - simulation.run(times[-1], times).shell_pressure.reindex(time=times).values)
