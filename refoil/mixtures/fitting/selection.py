"""Outliers, cross-validation by isotherm, and the choice among models."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from refoil.checks import Array
from refoil.mixtures.regression.least_squares import Mask, Problem, Solution, jacobian, minimize, regress, summarize
from refoil.mixtures.source import Source

OUTLIER_SPREADS, LEAST_OUTLIER = 4.0, 0.05  # an outlier is off by more than both
ISOTHERM_GAP, WIDEST_BAND, MOST_FOLDS = 2.0, 10.0, 10  # K, K
MARGIN = 0.9  # a later model must beat an earlier one by this factor, since the scores themselves scatter
_WORST = 0.15  # what one point can cost a model's score


def isotherms(T: Array) -> NDArray[np.intp]:
    """Number the isotherms from cold to warm. Scattered temperatures fall into bands, and stray points join in."""
    order = np.argsort(T)
    groups: list[NDArray[np.intp]] = []
    for run in np.split(order, np.flatnonzero(np.diff(T[order]) > ISOTHERM_GAP) + 1):
        edges = np.linspace(T[run[0]], T[run[-1]], int(np.ceil(np.ptp(T[run]) / WIDEST_BAND)) + 1)[1:-1]
        groups += [band for band in np.split(run, np.searchsorted(T[run], edges)) if len(band)]
    while len(groups) > MOST_FOLDS or (len(groups) > 4 and min(map(len, groups)) < 2):
        k = min(range(len(groups)), key=lambda k: len(groups[k]))
        distances = {j: abs(T[groups[j]].mean() - T[groups[k]].mean()) for j in (k - 1, k + 1) if 0 <= j < len(groups)}
        first = min(k, min(distances, key=distances.__getitem__))
        groups[first : first + 2] = [np.concatenate(groups[first : first + 2])]
    labels = np.empty(len(T), np.intp)
    for label, group in enumerate(groups):
        labels[group] = label
    return labels


@dataclass(frozen=True, eq=False)
class Outcome:
    """One model fitted to one property. Deviations are model / measured - 1."""

    problem: Problem
    solution: Solution
    deviations: Array
    held_out: Array
    """Each point's deviation from the fit that did not see its isotherm."""
    outliers: Mask
    score: float
    """A held-out deviation over all points, so that no model gains by calling points outliers."""

    @property
    def deviation(self) -> float:
        return float(np.abs(self.deviations[~self.outliers]).mean())

    @property
    def held_out_deviation(self) -> float:
        return float(np.abs(self.held_out[~self.outliers]).mean())

    @property
    def noise(self) -> float | None:
        """The mean deviation that no smooth curve removes, from each point's distance to its neighbours' chord.

        Gasser, Sroka and Jennen-Steinmetz's estimator, along each isotherm; None with fewer than three such points.
        """
        labels, found = isotherms(self.problem.T), []
        for label in np.unique(labels):
            members = np.flatnonzero((labels == label) & ~self.outliers)
            members = members[np.argsort(self.problem.w[members])]
            w, error = self.problem.w[members], self.deviations[members]
            share = (w[2:] - w[1:-1] + 1e-12) / (w[2:] - w[:-2] + 2e-12)
            distance = share * error[:-2] + (1 - share) * error[2:] - error[1:-1]
            found += list(np.abs(distance) / np.sqrt(1 + share**2 + (1 - share) ** 2))
        return float(np.mean(found)) if len(found) >= 3 else None

    @property
    def uncertainties(self) -> dict[str, float]:
        slopes = jacobian(lambda scores: np.array([*self.problem.values(scores).values()]), self.solution.scores)
        errors = np.sqrt(np.diag(slopes @ self.solution.covariance @ slopes.T))
        return dict(zip(self.problem.priors, errors.tolist(), strict=True))

    def source(self, reference: str, method: str = "") -> Source:
        T, w = self.problem.T[~self.outliers], self.problem.w[~self.outliers]
        facts = [method] if method else []
        if count := int(self.outliers.sum()):
            facts.append(f"{count} outlier{'s' * (count > 1)} set aside")
        if (last := isotherms(T).max()) == 0:
            facts.append("one isotherm, so the change with temperature is assumed and only points were left out")
        elif last == 1:
            facts.append("two isotherms, so each left out was predicted with no measured change with temperature")
        return Source(
            "fitted",
            reference,
            ", ".join(facts),
            T_range=(round(T.min(), 2), round(T.max(), 2)),
            w_range=(round(w.min(), 4), round(w.max(), 4)),
            points=len(T),
            deviation=round(self.deviation, 5),
            held_out_deviation=round(self.held_out_deviation, 5),
        )


def assess(problem: Problem) -> Outcome:
    """Fit a problem without its outliers, and again without each isotherm in turn."""
    solution = regress(problem, np.ones(len(problem.T), bool))
    limit = max(OUTLIER_SPREADS * solution.scatter, LEAST_OUTLIER)
    used = np.abs(np.log1p(_deviations(problem, solution.scores))) <= limit
    if 2 * used.sum() <= len(used):  # then it is the model that is off
        used[:] = True
    solution = summarize(problem, used, solution.scores, solution.scatter)
    solution = summarize(problem, used, minimize(problem, used, solution.scatter, solution.scores), solution.scatter)

    by_isotherm, by_point = isotherms(problem.T), np.argsort(np.argsort(problem.w)) % 5
    count = len(set(by_isotherm[used]))
    held_out, surprise = _cross_validate(problem, used, solution, by_isotherm if count > 1 else by_point)
    # One isotherm says nothing of a second, whatever the model: with two, models are compared on left-out points.
    compared = _cross_validate(problem, used, solution, by_point)[0] if count == 2 else held_out
    # Errors shared by an isotherm, and a model's own, do not average out as noise does: widen by what they cost.
    widening = max(float(np.mean(surprise[used] ** 2)), 1.0)
    solution = replace(
        solution, scatter=solution.scatter * widening**0.5, covariance=_widened(solution.covariance, widening)
    )
    score = float(np.minimum(np.abs(compared), _WORST).mean())
    return Outcome(replace(problem), solution, _deviations(problem, solution.scores), held_out, ~used, score)


def _cross_validate(problem: Problem, used: Mask, solution: Solution, folds: NDArray[np.intp]) -> tuple[Array, Array]:
    """Return each point's deviation from the fit without its fold: as a fraction, and in that fit's own spreads."""
    held_out, surprise = np.empty(len(used)), np.empty(len(used))
    for fold in np.unique(folds):
        unseen = folds == fold
        scores = minimize(problem, used & ~unseen, solution.scatter, solution.scores)
        held_out[unseen] = _deviations(problem, scores)[unseen]
        spread = summarize(problem, used & ~unseen, scores, solution.scatter).spread
        surprise[unseen] = np.log1p(held_out[unseen]) / spread(jacobian(problem.deviations, scores)[unseen])
    return held_out, surprise


def best(outcomes: Mapping[str, Outcome]) -> str:
    """Return the model that best predicts what it did not see; the first, unless another clearly beats it."""
    first, lowest = next(iter(outcomes)), min(outcomes, key=lambda name: outcomes[name].score)
    return lowest if outcomes[lowest].score < MARGIN * outcomes[first].score else first


def _deviations(problem: Problem, scores: Array) -> Array:
    """Where the mixture has no such state, its distance from one stands in."""
    exact = problem.predict(scores) / problem.measured - 1
    return np.where(np.isfinite(exact), exact, np.expm1(problem.deviations(scores)))


def _widened(covariance: Array, factor: float) -> Array:
    """Return the covariance had the data been `factor` times less informative; the priors are as they were."""
    identity = np.eye(len(covariance))
    return np.asarray(np.linalg.inv((np.linalg.inv(covariance) - identity) / factor + identity))
