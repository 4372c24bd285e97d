"""A pair that was never measured, predicted from the nearest ones that were.

Each measured pair is restated for the new oil and refrigerant over its own measured range, and one Wohl model is
fitted to them all. `scripts/measure_estimates.py` measures the error of this, by leaving out one oil at a time.
"""

from __future__ import annotations

import math
import tomllib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from refoil.checks import Array
from refoil.errors import InputError
from refoil.mixtures.catalogue import pairs as catalogue
from refoil.mixtures.catalogue.packaged import read
from refoil.mixtures.definition import Definition
from refoil.mixtures.fluids.refrigerant import Refrigerant
from refoil.mixtures.kernels.records import LN_PSAT
from refoil.mixtures.oils.names import FAMILIES
from refoil.mixtures.oils.oil import Oil, packaged_oils
from refoil.mixtures.properties.solver import solver_for
from refoil.mixtures.regression.bubble_points import BubblePoints
from refoil.mixtures.regression.least_squares import minimize
from refoil.mixtures.regression.starts import curve
from refoil.mixtures.source import Source

ERRORS_FILE = Path(__file__).parent / "data" / "estimate_errors.toml"

# For each family, the others whose pairs may stand in for it: oxygenated oils for one another, and so hydrocarbons.
KIN = {
    "POE": ("PAG",),
    "PAG": ("POE",),
    "PVE": ("POE", "PAG"),
    "AB": ("PAO",),
    "mineral": ("AB", "PAO"),
    "PAO": ("AB",),
}
_HFOS = ("R-1123", "R-1132(E)", "R-1234yf", "R-1234ze(E)", "R-1234ze(Z)", "R-1243zf", "R-1336mzz(E)", "R-1336mzz(Z)")
_HFCS = ("R-125", "R-143a", "R-227ea", "R-236fa", "R-245fa")
ANALOGS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*_HFOS, *_HFCS), ("R-134a", "R-143a")),
    **dict.fromkeys(("R-32", "R-134a", "R-152a"), ("R-32", "R-134a", "R-152a")),
    **dict.fromkeys(("R-290", "R-600", "R-600a", "R-1270"), ("R-290", "R-600a")),
}
"""The measured refrigerants that stand in for another, at equal mole fraction and share of the vapor pressure."""

LIKE_NO_OTHER = ("R-22",)  # it mixes with oils that no HFC does, so its own pairs are nearer than any HFC's

# A kilogram of ester holds less refrigerant the longer its acids are: as the molar mass to minus this power. Beyond
# the pentaerythritol ester of C9 acids, oils gain mass by more ester groups instead. Other families go by mass alone.
ESTER_POWER, HEAVIEST_ESTER = 0.6, 0.70
NEARNESS = 0.15  # difference in ln(molar mass) at which a pair's weight is halved
MANY_OILS = 3
SCATTER = 0.05  # between restated pairs


@dataclass(frozen=True)
class Evidence:
    """The measured pairs behind an estimate."""

    pairs: tuple[tuple[str, str], ...]
    kind: str
    """Which of the measured errors applies."""


def evidence(refrigerant: str, oil: Oil, without: Collection[tuple[str, str]] = ()) -> Evidence:
    """Return the nearest measured pairs: by preference of this refrigerant, and of this family of oils."""
    measured = {pair: family for pair, family in _measured().items() if pair not in without}
    own, analogs = (refrigerant,), ANALOGS.get(refrigerant, ())
    for fluids, families, kind in (
        (own, (oil.family,), "few_oils"),
        (own, FAMILIES if refrigerant in LIKE_NO_OTHER else KIN[oil.family], "other_family"),
        (analogs, (oil.family,), "other_refrigerant"),
        (analogs, KIN[oil.family], "other_family"),
    ):
        if found := tuple(pair for pair, family in measured.items() if pair[0] in fluids and family in families):
            if kind == "few_oils" and oil.family == "POE" and len(found) >= MANY_OILS:
                compound = "formula" in oil.sources["molar_mass"].method
                kind = "esters" if compound else "esters_from_datasheet"
            return Evidence(found, kind)
    covered = ", ".join(sorted({fluid for fluid, _ in measured} | set(ANALOGS)))
    raise InputError(
        f"There is no basis to estimate {refrigerant} in {oil.name}: nothing like it was measured in {oil.family} "
        f"oils. Fit measurements with refoil.fit, or give a supplier's coefficients. Estimates cover {covered}."
    )


def predict(refrigerant: Refrigerant, oil: Oil, pairs: Sequence[tuple[str, str]]) -> Definition:
    """Return the Wohl model that best meets the restated pairs, the nearer oils counting more."""
    donors = [basis_pair(*pair) for pair in pairs]
    states = [_restated(donor, refrigerant, oil) for donor in donors]
    distances = np.array([math.log(_size(donor.oil) / _size(oil)) / NEARNESS for donor in donors])
    shares = 1 / (1 + distances**2)
    weights = np.repeat(shares / shares.max(), [state.shape[1] for state in states])
    splitting = np.array([_splits(donor) for donor in donors])
    T, w, p = np.concatenate(states, axis=1)
    problem = BubblePoints.of(refrigerant, oil, "wohl", (T, w, p), miscible=2 * shares @ splitting <= shares.sum())
    scores = np.zeros(len(problem.priors))
    for scatter in (4 * SCATTER, SCATTER):
        scores = minimize(problem, weights, scatter, scores)
    mixture = problem.mixture(scores)
    leanest = round(w.min(), 3) if all(solver_for(each).solubility_range[2] for each in donors) else 0.0
    source = Source("estimated", T_range=(round(T.min(), 2), round(T.max(), 2)), w_range=(leanest, round(w.max(), 3)))
    return replace(mixture, equilibrium=replace(mixture.equilibrium, source=source))


@lru_cache(maxsize=64)
def estimated(refrigerant: Refrigerant, oil: Oil) -> Definition:
    """Return the prediction for a pure refrigerant, with its basis and the error to expect."""
    basis = evidence(refrigerant.name, oil)
    mixture = predict(refrigerant, oil, basis.pairs)
    method = "from " + ", ".join("/".join(pair) for pair in basis.pairs)
    if basis.kind.startswith("other"):
        method = f"by analogy only, {method}"
    error = tomllib.loads(ERRORS_FILE.read_text(encoding="utf-8"))[basis.kind]["mean"]
    source = replace(mixture.equilibrium.source, method=method, held_out_deviation=error)
    return replace(mixture, equilibrium=replace(mixture.equilibrium, source=source))


@cache
def _measured() -> dict[tuple[str, str], str]:
    """Map each pair with a fitted range of composition to its oil's family."""
    families = {name: Oil.load(name).family for name in packaged_oils()}
    return {
        (entry.refrigerant, entry.oil): families[entry.oil]
        for entry in catalogue.listing()
        if (source := entry.sources[entry.default_model]).status != "estimated" and source.w_range and source.T_range
    }


@cache
def basis_pair(fluid: str, oil: str) -> Definition:
    """Return a pair in its Wohl model if it has one, so that no other needs compiling."""
    return read(fluid, oil, "wohl" if "wohl" in catalogue.entry(fluid, oil).forms else None)


def _size(oil: Oil) -> float:
    return min(oil.molar_mass, HEAVIEST_ESTER) if oil.family == "POE" else oil.molar_mass


def _splits(donor: Definition) -> bool:
    """Say whether the pair has a wide miscibility gap at room temperature."""
    gap = solver_for(donor).miscibility_gaps(np.array([293.15]))
    return bool(gap[0, 1] - gap[0, 0] > 0.3)


def _restated(donor: Definition, refrigerant: Refrigerant, oil: Oil) -> Array:
    """Return rows of T, w and p: bubble points over the donor's range, carried over to the new pair."""
    source = donor.equilibrium.source
    assert source.T_range is not None
    assert source.w_range is not None
    span = np.linspace(max(source.T_range[0], refrigerant.T_lowest), source.T_range[1], 5)
    grid = np.meshgrid(span, np.geomspace(max(source.w_range[0], 0.01), min(source.w_range[1], 0.9), 8))
    T, w = (axis.ravel() for axis in grid)
    p = solver_for(donor).bubble_points(T, w)[:, 0]
    known = p < 1.3 * donor.refrigerant.p_critical  # the hot, rich corner of a range was seldom measured
    p = p * np.exp(curve(refrigerant, LN_PSAT, T) - curve(donor.refrigerant, LN_PSAT, T))
    load = w / (1 - w) * refrigerant.molar_mass / donor.refrigerant.molar_mass
    if oil.family == donor.oil.family == "POE":
        load *= (_size(donor.oil) / _size(oil)) ** ESTER_POWER
    return np.array([T, load / (1 + load), p])[:, known]
