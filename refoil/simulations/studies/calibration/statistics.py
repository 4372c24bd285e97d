"""Least squares against logged series: spikes, a disturbed start, and intervals that allow for model error."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space, toeplitz
from scipy.ndimage import median_filter
from scipy.optimize import least_squares
from scipy.special import stdtrit

from refoil.checks import Array
from refoil.errors import SolverError

Mask: TypeAlias = NDArray[np.bool_]
Model: TypeAlias = Callable[[Array], Array]
"""From the logarithms of the parameters over their guesses to all readings in a row; NaN where it has no answer."""

REACH = math.log(1000.0)  # how far from its guess a parameter is looked for
LEASH = math.log(100.0)  # the width of a prior, which holds only what the log says nothing about
DETERMINED = math.log(2.0)  # a log must tell a parameter from its half and its double
RESOLUTION = 1e-3  # of a series' range: the simulation is no more exact than that
SPIKE, SPIKE_WINDOW = 4.5, 9  # standard deviations from the median of so many neighbors
BLOCKS = 48  # means of neighboring residuals, in which slow errors are looked for
MOST_PASSES = 6


@dataclass(frozen=True)
class Solution:
    """Parameters are logarithms over their guesses, and the readings of all series are in one row."""

    x: Array
    standard_errors: Array
    half_widths: Array
    determined: Mask
    predicted: Array
    spikes: Mask
    disturbed: int
    """How many leading readings were left out."""
    correlated: list[bool]
    """Of each series."""
    widening: Array


class _Weighting(NamedTuple):
    spikes: Mask
    disturbed: int
    weights: Array
    """One over the series' standard deviation, or zero for a reading left out."""


class _Problem:
    def __init__(self, model: Model, series: Sequence[Array], step: float) -> None:
        self._model, self._step, self.measured = model, step, np.concatenate(series)
        self._known: dict[bytes, Array] = {}
        ends = np.cumsum([len(values) for values in series]).tolist()
        self.spans = [slice(end - len(values), end) for end, values in zip(ends, series, strict=True)]

    def residuals(self, x: Array) -> Array:
        if (key := x.tobytes()) not in self._known:
            self._known[key] = self._model(x) - self.measured
        return self._known[key]

    def slopes(self, x: Array, central: bool = False) -> Array:
        columns = []
        for step in self._step * np.eye(len(x)):
            sides = [self.residuals(x + step) - self.residuals(x)]
            if central or np.isnan(sides[0]).any():
                sides.append(self.residuals(x) - self.residuals(x - step))
            if not (sides := [side for side in sides if not np.isnan(side).any()]):
                raise SolverError("The fit reached values next to which no run completes. Start from other guesses.")
            columns.append(np.mean(sides, axis=0) / self._step)
        return np.column_stack(columns)

    def weigh(self, x: Array, trim_start: bool) -> _Weighting:
        residuals = self.residuals(x)
        spikes = np.concatenate([_spikes(residuals[span], self.measured[span]) for span in self.spans])
        used = ~spikes
        disturbed = _disturbed_start(residuals, self.slopes(x), used, _floor(self.measured)) if trim_start else 0
        used[:disturbed] = spikes[:disturbed] = False
        weights = np.zeros(len(used))
        for span in self.spans:
            kept = residuals[span][used[span]]
            variance = kept @ kept / (len(kept) * (1 - len(x) / used.sum()))
            weights[span] = used[span] / max(math.sqrt(variance), _floor(self.measured[span]))
        return _Weighting(spikes, disturbed, weights)

    def descend(self, x: Array, weights: Array) -> Array:
        def misfit(move: Any) -> Any:
            return np.concatenate([weights * self.residuals(x + move), (x + move) / LEASH])

        def slopes(move: Any) -> Any:
            return np.vstack([weights[:, None] * self.slopes(x + move), np.eye(len(x)) / LEASH])

        found = least_squares(
            misfit,
            np.zeros(len(x)),
            slopes,
            ftol=0.3 / len(weights),  # the sum of squares is about the number of readings
            xtol=1e-2 * self._step,
            max_nfev=15,
        )
        return np.asarray(np.clip(x + found.x, -REACH, REACH))


def solve(
    model: Model, series: Sequence[Array], count: int, *, step: float, confidence: float, trim_start: bool = False
) -> Solution:
    """Fit `count` parameters, each series weighted by its own scatter. `step` is that of the finite differences."""
    problem, x = _Problem(model, series, step), np.zeros(count)
    weighting = problem.weigh(x, trim_start=False)  # against a mere guess, any start looks disturbed
    for _ in range(MOST_PASSES):
        x, last = problem.descend(x, weighting.weights), weighting
        weighting = problem.weigh(x, trim_start)
        if np.allclose(weighting.weights, last.weights, rtol=0.15, atol=0.0):
            break
    weights = weighting.weights
    residuals, slopes = weights * problem.residuals(x), weights[:, None] * problem.slopes(x, central=True)
    plain = np.linalg.inv(slopes.T @ slopes + np.eye(count) / LEASH**2)
    parts = [_score_covariance(residuals[s][weights[s] > 0], slopes[s][weights[s] > 0]) for s in problem.spans]
    scores = sum((covariance for covariance, _ in parts), np.eye(count) / LEASH**2)
    correlated = [flag for _, flag in parts]
    widening = np.sqrt(np.maximum(np.diag(plain @ scores @ plain) / np.diag(plain), 1.0))
    errors, freedom = np.sqrt(np.diag(plain)) * widening, int(np.count_nonzero(weights)) - count
    remaining = plain @ (slopes.T @ residuals + x / LEASH**2)
    quantile = float(stdtrit(min(freedom, BLOCKS - count) if any(correlated) else freedom, 0.5 + 0.5 * confidence))

    def is_told_apart(k: int, sign: float) -> bool:
        """Slopes mislead on a plateau, so really halve or double the parameter, while the others make up for it."""
        other = weights * problem.residuals(np.clip(x + sign * DETERMINED * plain[k] / plain[k, k], -REACH, REACH))
        return not other @ other - residuals @ residuals < (quantile * widening[k]) ** 2

    is_narrow = (quantile * errors < DETERMINED) & (np.abs(x) < REACH)
    determined = np.array([is_narrow[k] and is_told_apart(k, -1) and is_told_apart(k, 1) for k in range(count)])
    if (determined & (np.abs(remaining) > np.maximum(quantile * errors, 0.2 * step))).any():
        raise SolverError("The fit did not settle. Start from other guesses, or fit fewer parameters.")
    predicted = problem.residuals(x) + problem.measured
    return Solution(x, errors, quantile * errors, determined, predicted, *weighting[:2], correlated, widening)


def _floor(measured: Array) -> float:
    low, high = np.percentile(measured, [2, 98], method="nearest")
    return float(RESOLUTION * (high - low) or 1e-6 * abs(high) or 1e-9)


def _spikes(residuals: Array, measured: Array) -> Mask:
    """Mark readings that stand out from their neighbors. A stretch that the model misses stays in, as model error."""
    noise = np.quantile(np.abs(np.diff(residuals)), 0.6827) / math.sqrt(2)
    steps = np.abs(np.diff(measured))
    last_digit = steps[steps > 0].min() if (steps == 0).any() and steps.any() else 0.0
    apart = np.abs(residuals - median_filter(residuals, SPIKE_WINDOW, mode="mirror"))
    smooth = np.abs(measured - median_filter(measured, SPIKE_WINDOW, mode="mirror")) <= SPIKE * noise
    return np.asarray((apart > SPIKE * max(noise, _floor(measured), last_digit / 3)) & ~smooth)


def _disturbed_start(residuals: Array, slopes: Array, used: Mask, floor: float) -> int:
    """Return how many leading readings, up to a quarter of all, do not belong with the rest."""
    rows, most = np.flatnonzero(used), len(used) // 4
    cuts = np.unique(np.append(0, np.geomspace(1, most, 25).round())).astype(int)
    kept = [rows[rows >= cut] for cut in cuts]
    squares = np.array([_unexplained(residuals[k], slopes[k]) for k in kept])
    variance = max(squares[-1] / (len(kept[-1]) - slopes.shape[1]), floor**2)
    # Akaike's price for each reading dropped, and an entry fee that noise alone seldom pays.
    best = int(cuts[np.argmin(squares / variance + 2.0 * cuts + 14.0 * (cuts > 0))])
    return min(2 * best, most)  # a disturbance goes on for a while under the noise


def _unexplained(residuals: Array, slopes: Array) -> float:
    rest = residuals - slopes @ np.linalg.lstsq(slopes, residuals, rcond=None)[0]
    return float(rest @ rest)


def _score_covariance(residuals: Array, slopes: Array) -> tuple[Array, bool]:
    """Return the covariance of `slopes.T @ errors`, and whether the errors are correlated. Both come scaled.

    Means of blocks are taken as white noise plus a drift whose correlation decays exponentially. Its size and its
    length are averaged over by their restricted likelihood, which allows for the drift that the fit has absorbed.
    """
    n, white = len(residuals), slopes.T @ slopes
    starts = np.linspace(0, n, min(n, BLOCKS), endpoint=False).astype(int)
    sizes = np.diff(starts, append=n)
    means, sums = np.add.reduceat(residuals, starts) / sizes, np.add.reduceat(slopes, starts)
    free = null_space((sums / sizes[:, None]).T, rcond=1e-8)
    freedom, contrasts = free.shape[1], free.T @ means
    if freedom < 3 or contrasts @ contrasts < 1e-6:
        return white, False
    shapes = np.array(
        [np.diag(1.0 / sizes)]
        + [
            np.diag(1.0 / sizes) + share * len(sizes) / n * toeplitz(np.exp(-np.arange(len(sizes)) / length))
            for length in len(sizes) * np.array([0.02, 0.05, 0.12, 0.3, 1.0])
            for share in (0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 1000.0)
        ]
    )
    seen = free.T @ shapes @ free
    scales = np.linalg.solve(seen, contrasts[None, :, None])[..., 0] @ contrasts / freedom
    likelihoods = -0.5 * (np.linalg.slogdet(seen)[1] + freedom * np.log(scales))
    neighbors = float(residuals[1:] @ residuals[:-1]) / max(float(residuals @ residuals), n)
    is_drifting = likelihoods.max() > likelihoods[0] + 2.0 and scales[0] > 1.0
    if not is_drifting and neighbors < 2.6 / math.sqrt(n):
        return white, False
    odds = np.exp(likelihoods - likelihoods.max())
    between = np.tensordot(odds * scales / odds.sum(), shapes, axes=1)
    return white + sums.T @ (between - shapes[0]) @ sums, True
