"""Marcelino Neto and Barbosa, Ind. Eng. Chem. Res. (2012), doi:10.1021/ie2011752: CO2 absorbed by POE ISO 68."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from refoil.components import Effects
from refoil.errors import SolverError
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.mixture import Mixture
from refoil.mixtures.models.diffusivity import DiffusivityChoice
from refoil.simulations.scenarios.closed import pressure_decay
from refoil.validation.report import Case, Verdict, at_most, largest, near, not_reproducible, per_cent_off, reported

if TYPE_CHECKING:
    import xarray as xr

TITLE = "Marcelino Neto and Barbosa 2012: CO2 in POE ISO 68"
NOTE = (
    "The reference run is a separate solution on 200 cells: 40 °C, 37 mm, D° = 2e-9 m2/s. Table 2's rows give the "
    "complete / ideal model: the paper's deviations from its measurements, and our pressures after 20,000 s with the "
    "default diffusivity. H is the final over the initial level; the paper's are outputs of its model."
)
CELL_HEIGHT, DIAMETER, DURATION = 0.19, 0.12, 2e4  # m, m, s


class Run(NamedTuple):
    """A row of Table 2."""

    millimetres: int
    celsius: int
    kilopascals: float
    grams: float
    complete_deviation: float
    ideal_deviation: float

    @property
    def T(self) -> float:
        return self.celsius + 273.15

    def __str__(self) -> str:
        return f"{self.millimetres} mm, {self.celsius} °C"


RUNS = (
    Run(37, 25, 5214, 183.94, 3.6, 29.8),
    Run(37, 40, 5170, 167.51, 1.8, 21.3),
    Run(37, 55, 5079, 146.09, 0.5, 10.1),
    Run(37, 70, 5016, 135.49, 0.3, 6.7),
    Run(74, 25, 5565, 150.41, 3.9, 21.4),
    Run(74, 40, 5540, 137.30, 3.0, 19.3),
    Run(74, 55, 5502, 119.95, 1.4, 14.0),
    Run(74, 70, 5465, 109.76, 1.3, 5.8),
)
# FeOs 0.10 with the paper's parameters: T / K, p / Pa, x, w and the thermodynamic factor.
FEOS = (
    (298.15, 5214e3, 0.82009, 0.20884, 1.3566),
    (313.15, 5170e3, 0.73406, 0.13781, 1.3923),
    (328.15, 5079e3, 0.66349, 0.10248, 1.3823),
    (343.15, 5016e3, 0.60746, 0.08224, 1.3702),
)
# t / s, p / kPa, L / L0 and the CO2 absorbed / g. The last row is the equilibrium.
REFERENCE_RUN = (
    (600, 5138.2, 1.00649, 2.148),
    (3600, 5092.5, 1.01573, 5.203),
    (2e4, 4989.1, 1.03616, 11.952),
    (1e9, 4366.1, 1.14529, 48.535),
)


def cases() -> Iterator[Case]:
    mixture = Mixture.load("CO2", "POE68", model="pc-saft")
    yield from _equilibrium(mixture)
    yield from _reference_run(mixture)
    yield from _eight_runs(mixture)
    yield _charges(mixture)
    yield from _swelling(mixture)


def _equilibrium(mixture: Mixture) -> Iterator[Case]:
    T, p, x, w, gamma = np.array(FEOS).T
    ours = mixture.solubility(T, p)
    off = largest([ours - w, mixture.mole_fraction(ours) - x])
    yield at_most("Solubility, x and w", "implementation", "FeOs, 4 states", off, 1e-4, "{:.0e}")
    off = largest(mixture.thermodynamic_factor(T, ours, p) - gamma)
    yield at_most("Thermodynamic factor", "implementation", "FeOs, 4 states", off, 1e-4, "{:.0e}")
    yield near("Oil density, 20 °C", "fit", 972.6, mixture.density(293.15, 0.0, 101325.0), 0.05, "{:.2f} kg/m3")


def _reference_run(mixture: Mixture) -> Iterator[Case]:
    times, pressure, level, absorbed = np.array(REFERENCE_RUN).T
    run = RUNS[1]
    ours = _simulate(mixture, run, [0.0, *times], 2e-9)
    drops = run.kilopascals - ours.shell_pressure.values[1:] / 1e3
    for t, drop, expected in zip(times, drops, run.kilopascals - pressure, strict=True):
        when = f"{t:,.0f} s" if t <= DURATION else "settled"
        yield near(f"Reference run, drop, {when}", "implementation", expected, drop, 0.01 * expected, "{:.2f} kPa")
    rise = ours.sump_level.values[1:] / ours.sump_level.values[0] - 1
    for name, off in (
        ("rise in level", per_cent_off(rise, level - 1)),
        ("absorbed mass", per_cent_off(1e3 * ours.sump_refrigerant_mass.values[1:], absorbed)),
    ):
        yield at_most(f"Reference run, {name}", "implementation", "the same 4 times", largest(off), 1.0, "{:.2f} %")


def _eight_runs(mixture: Mixture) -> Iterator[Case]:
    leaks, lower = [], {}
    for run in RUNS:
        both = [_simulate(mixture, run, [0.0, DURATION], effects=effects) for effects in (Effects(), Effects.ideal())]
        for results in both:
            start, end = (results.vapor_refrigerant_mass + results.sump_refrigerant_mass).values
            leaks.append(end / start - 1)
        complete, ideal = (float(results.shell_pressure[-1]) / 1e3 for results in both)
        lower[run] = complete - ideal
        yield not_reproducible(
            f"Table 2, {run}",
            "prediction",
            f"{run.complete_deviation} / {run.ideal_deviation} % off",
            complete,
            f"{{:.0f}} / {ideal:.0f} kPa",
            "the measured pressures appear only in figures, so no deviation from them can be computed.",
        )
    yield at_most("Mass of CO2, these 16 runs", "implementation", "conserved", largest(leaks), 1e-9, "{:.0e}")

    least = min(gap for run, gap in lower.items() if mixture.refrigerant.T_critical > run.T)
    verdict: Verdict = "pass" if least > 0 else "FAIL"
    yield Case("Ideal pressure, 25 °C", "lower", f"{least:.0f} kPa lower or more", "sign", "prediction", verdict, least)
    yield not_reproducible(
        "Ideal pressure, 40-70 °C",
        "prediction",
        "lower in 6 of 6",
        sum(gap > 0 for run, gap in lower.items() if mixture.refrigerant.T_critical < run.T),
        "lower in {} of 6",
        "Raoult's law needs a vapor pressure, and the paper does not say which it took above 31 °C. Its text has the "
        "ideal solubility both far too low (Figure 8) and too high (Table 2).",
    )


def _charges(mixture: Mixture) -> Case:
    millimetres, celsius, kilopascals, grams = np.array(RUNS).T[:4]
    recipes = [species.recipe for species in mixture.refrigerant.species]
    density = coolprop.gas_properties(recipes, celsius + 273.15, 1e3 * kilopascals, np.ones((len(RUNS), 1)))[2]
    held = 1e3 * density * math.pi / 4 * DIAMETER**2 * (CELL_HEIGHT - millimetres / 1e3)
    short = 100 * (1 - grams / held)
    return not_reproducible(
        "Table 2's charges",
        "prediction",
        "fill the cell at p0",
        float(short.max()),
        f"{short.min():.0f}-{{:.0f}} % short",
        "the gas space holds more CO2 at p0 than was metered in. The runs start from p0, as the paper's do.",
    )


def _swelling(mixture: Mixture) -> Iterator[Case]:
    shallow, hot, deep = RUNS[0], RUNS[3], RUNS[4]
    correlated = mixture.diffusivity(shallow.T, 0.0, 101325.0, model="hayduk-minhas")
    yield not_reproducible(
        f"H with eq. 13, {shallow}",
        "prediction",
        "1.143",
        _final_level(mixture, shallow, "hayduk-minhas"),
        "{:.3f}",
        f"Hayduk and Minhas give D° = {correlated:.1e} m2/s, far below what the paper's own H takes.",
    )
    calibrated, at_70 = _calibrate(mixture, shallow, 1.143), _calibrate(mixture, hot, 1.03)
    yield near(f"D° for H = 1.143, {shallow}", "fit", 1.7e-8, calibrated, 0.05e-8, "{:.2e} m2/s")
    yield near(f"D° for H = 1.03, {hot}", "fit", 4e-9, at_70, 0.5e-9, "{:.2e} m2/s")
    predicted = _final_level(mixture, deep, calibrated)
    yield near(f"H with that D°, {deep}", "implementation", 1.079, predicted, 0.01 * 0.079, "{:.4f}")
    yield reported("The same, against the paper", "prediction", "1.076", predicted, "{:.3f}")


def _calibrate(mixture: Mixture, run: Run, level: float) -> float:
    """Return the D° at which a run ends at `level`. The rise goes nearly as its square root."""
    D = 2e-9
    for _ in range(30):
        factor = ((level - 1) / (_final_level(mixture, run, D) - 1)) ** 2
        D *= factor
        if abs(factor - 1) < 1e-3:
            return D
    raise SolverError(f"No diffusivity was found that gives H = {level} at {run}.")


def _final_level(mixture: Mixture, run: Run, diffusivity: DiffusivityChoice) -> float:
    start, end = _simulate(mixture, run, [0.0, DURATION], diffusivity).sump_level.values
    return float(end / start)


def _simulate(
    mixture: Mixture,
    run: Run,
    times: list[float],
    diffusivity: DiffusivityChoice = None,
    effects: Effects | None = None,
) -> xr.Dataset:
    results = pressure_decay(
        mixture,
        T=run.T,
        p0=1e3 * run.kilopascals,
        oil_height=run.millimetres / 1e3,
        cell_height=CELL_HEIGHT,
        diameter=DIAMETER,
        diffusivity=diffusivity,
        effects=effects,
    ).run(times[-1], times)
    if results.stop_reason != "completed":
        raise SolverError(f"The run at {run} stopped early: {results.stop_reason}")
    return results
