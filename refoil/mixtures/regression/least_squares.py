"""Robust regression of a few parameters, each of which is held loosely to a plausible value.

That hold (a normal prior) is what lets one model serve three points and three hundred: a parameter that the data do
not determine, such as a temperature slope from one isotherm, stays where it is and keeps its whole uncertainty.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from refoil.checks import Array
from refoil.mixtures.definition import Definition

Mask = NDArray[np.bool_]

CAUCHY = 2.385  # standard deviations; the loss is then 95 % efficient on normal errors
ASSUMED_SCATTER, FEWEST_DEGREES = 0.02, 3.0  # the first stands in for degrees of freedom short of the second
LEAST_SCATTER = 2e-4
_STEP, _CORNER = 1e-5, 0.003


@dataclass(frozen=True)
class Prior:
    """A parameter's plausible value and standard deviation; for a `positive` one, that of its logarithm."""

    center: float
    width: float
    positive: bool = False
    follows: tuple[str, float] | None = None
    """An earlier parameter, and the multiple of it that is added to the plausible value."""

    def value(self, score: float) -> float:
        shift = self.width * score
        return self.center * math.exp(min(max(shift, -20.0), 20.0)) if self.positive else self.center + shift


@dataclass(frozen=True, eq=False)
class Problem(ABC):
    """Measurements of one property, and the parameters of `template` that are to meet them.

    The unknowns are scores: each parameter's distance from its plausible value, in standard deviations.
    """

    template: Definition
    priors: Mapping[str, Prior]
    T: Array
    w: Array
    measured: Array

    def values(self, scores: Array) -> dict[str, float]:
        values: dict[str, float] = {}
        for (name, prior), score in zip(self.priors.items(), scores.tolist(), strict=True):
            values[name] = prior.value(score) + (values[prior.follows[0]] * prior.follows[1] if prior.follows else 0.0)
        return values

    @abstractmethod
    def mixture(self, scores: Array) -> Definition:
        """Return the template with these parameters."""

    @abstractmethod
    def deviations(self, scores: Array) -> Array:
        """Return ln(model / measured), quickly, and finite even where the model has no such state."""

    @abstractmethod
    def penalties(self, scores: Array) -> Array:
        """Return how far the model is from being physical, in standard deviations; zeros if it is."""

    @abstractmethod
    def predict(self, scores: Array) -> Array:
        """Return the property as the finished mixture gives it, or NaN."""

    @abstractmethod
    def at(self, T: Array, w: Array, predicted: Array) -> Problem:
        """Return the same problem at other saturated states."""


@dataclass(frozen=True, eq=False)
class Solution:
    scores: Array
    covariance: Array
    """Of the scores."""
    scatter: float
    """Standard deviation of one measurement's logarithm."""
    degrees: float
    """Of freedom: the points less the effective number of parameters."""

    def spread(self, sensitivity: Array) -> Array:
        """Return the standard deviation of a new measurement's logarithm, from rows of d ln(model) / d score."""
        return np.asarray(np.sqrt(self.scatter**2 + ((sensitivity @ self.covariance) * sensitivity).sum(axis=1)))


def jacobian(function: Callable[[Array], Array], scores: Array) -> Array:
    here = function(scores)
    return np.array([(function(scores + _STEP * unit) - here) / _STEP for unit in np.eye(len(scores))]).T


def misfit(deviations: Array, scatter: float) -> Array:
    """Return residuals whose squares are Cauchy's loss, under which a wild point loses its pull."""
    return np.asarray(np.sign(deviations) * CAUCHY * np.sqrt(np.log1p((deviations / (CAUCHY * scatter)) ** 2)))


def hinge(excess: Array) -> Array:
    """Return what is positive of `excess`, with the corner rounded off; NaN counts as nothing.

    A sharp corner stalls the search. A refit without one isotherm would stay at the fit that saw it, and look too good.
    """
    return np.asarray(_CORNER * np.logaddexp(0.0, np.nan_to_num(excess, nan=-1.0) / _CORNER))


def minimize(problem: Problem, weights: Array | Mask, scatter: float, start: Array) -> Array:
    """Return the most probable scores, for measurements of a given scatter."""
    from scipy.optimize import least_squares

    roots = np.sqrt(weights.astype(float))

    def residuals(scores: Array) -> Array:
        return np.concatenate([roots * misfit(problem.deviations(scores), scatter), scores, problem.penalties(scores)])

    def slopes(scores: Array) -> Array:
        return jacobian(residuals, scores)

    return np.asarray(least_squares(residuals, start, slopes, x_scale=1.0, ftol=1e-4, xtol=1e-7, max_nfev=60).x)


def summarize(problem: Problem, used: Mask, scores: Array, scatter: float, *, robust: bool = False) -> Solution:
    """Estimate the scatter, by the median if `robust`, and the covariance that follows from it."""
    deviations, sensitivity = problem.deviations(scores)[used], jacobian(problem.deviations, scores)[used]
    information, identity = sensitivity.T @ sensitivity, np.eye(len(scores))
    parameters = len(scores) - np.trace(np.linalg.inv(information / scatter**2 + identity))
    degrees = max(len(deviations) - float(parameters), 0.0)
    squares = len(deviations) * (1.4826 * np.median(np.abs(deviations))) ** 2 if robust else deviations @ deviations
    missing = max(FEWEST_DEGREES - degrees, 0.0)
    scatter = max(math.sqrt((squares + missing * ASSUMED_SCATTER**2) / (degrees + missing)), LEAST_SCATTER)
    covariance = np.asarray(np.linalg.inv(information / scatter**2 + identity), dtype=float)
    return Solution(scores, covariance, scatter, degrees + missing)


def regress(problem: Problem, used: Mask) -> Solution:
    """Fit the `used` points, narrowing the loss step by step onto their own scatter."""
    scores, scatter = minimize(problem, used, 0.15, np.zeros(len(problem.priors))), 0.04
    for _ in range(6):
        scores = minimize(problem, used, scatter, scores)
        previous, solution = scatter, summarize(problem, used, scores, scatter, robust=True)
        scatter = solution.scatter
        if 0.7 < scatter / previous < 1.4:
            break
    return solution
