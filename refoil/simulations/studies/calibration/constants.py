"""`calibrate`: a scenario's empirical constants from a logged run."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from refoil import checks, signals
from refoil.checks import Array
from refoil.errors import ExtrapolationWarning, InputError, RefoilError, StateError, silenced, unknown
from refoil.simulations.scenarios.signatures import require_keywords
from refoil.simulations.schedule import Schedule
from refoil.simulations.simulation import Simulation
from refoil.simulations.studies.calibration.logs import Log, read_log
from refoil.simulations.studies.calibration.result import (
    Calibration,
    estimates_of,
    remarks_on,
    require_confidence,
)
from refoil.simulations.studies.calibration.statistics import solve

if TYPE_CHECKING:
    import xarray as xr

STEP = 0.05  # of a parameter's logarithm: its effect must stand well above the solver's own error


@signals.watched
def calibrate(
    scenario: Callable[..., Simulation],
    log: Any,
    parameters: Sequence[str] | Mapping[str, float],
    *,
    variables: Sequence[str] | Mapping[str, str] | None = None,
    schedule: Schedule | None = None,
    columns: Mapping[str, str] | None = None,
    confidence: float = 0.95,
) -> Calibration:
    """Fit positive keywords of a scenario, such as `outgassing_time`, so that its results follow a log.

    Args:
        scenario: Returns a new `Simulation` from the keywords to fit: `functools.partial(startup, mixture, ...)`.
        log: A file, a Dataset, or a mapping of DataArrays or `Series`, on the simulation's clock.
        parameters: The keywords to fit, which start from their defaults; or a mapping of each to a first guess.
        variables: The results that were logged, such as "sump_temperature", or a mapping of each to its name in the
            log. A file needs it; otherwise all that the log holds is used.
        schedule: What to run, if not simply the length of the log.
        columns: Explains a file's headers, as for `refoil.fit`.
        confidence: Of the intervals.
    """
    confidence, guesses = require_confidence(confidence), _guesses(scenario, parameters)
    if not isinstance(first := scenario(**guesses), Simulation):
        raise InputError(f"The scenario must return a Simulation that has not been run, not {type(first).__name__}.")
    logs = _read_logs(log, variables, first.outputs, columns)
    begin, end = min(each.times[0] for each in logs), max(each.times[-1] for each in logs)
    if not isinstance(schedule, Schedule | None):
        raise InputError(f"schedule must be a Schedule, not {schedule!r}.")
    last = first.time + schedule.duration if schedule else math.inf
    if begin < first.time or end > last * (1 + 1e-9):
        raise InputError(
            f"The log covers {begin:g} to {end:g} s, but the run goes from {first.time:g} to {last:g} s. "
            "Shorten the log or extend the run."
        )
    plan, extrapolated = schedule or float(end - first.time), {}

    def predict(x: Array) -> Array:
        values = {name: guess * math.exp(move) for (name, guess), move in zip(guesses.items(), x, strict=True)}
        try:
            ds = _complete_run(scenario(**values), plan, values)
        except RefoilError:
            if not x.any():
                raise
            return np.full(sum(len(each.times) for each in logs), np.nan)  # the search steps back
        extrapolated[x.tobytes()] = ds.attrs["extrapolated"]
        # Landing on every reading would cost a step each.
        return np.concatenate([PchipInterpolator(ds.time.values, ds[e.name].values)(e.times) for e in logs])

    solution = solve(predict, [each.values for each in logs], len(guesses), step=STEP, confidence=confidence)
    cautions = ["The fitted run leaves the mixture's fitted range."]
    notes = remarks_on(solution, list(guesses), logs, cautions if extrapolated[solution.x.tobytes()] else [])
    estimates, correlated = estimates_of(solution, guesses), any(solution.correlated)
    return Calibration(estimates, confidence, correlated, tuple(notes), first.mixture, tuple(logs), solution)


def _complete_run(simulation: Simulation, plan: float | Schedule, values: Mapping[str, float]) -> xr.Dataset:
    with silenced(ExtrapolationWarning):
        ds = simulation.run(plan)
    if (reason := ds.attrs["stop_reason"]) != "completed":
        raise StateError(f"With {values} the run ends at {simulation.time:g} s ({reason}). Start from other guesses.")
    return ds


def _guesses(scenario: Callable[..., Simulation], parameters: Sequence[str] | Mapping[str, float]) -> dict[str, float]:
    if not callable(scenario):
        raise InputError("The scenario must be a function that builds a Simulation: partial(startup, mixture, ...).")
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    if not names:
        raise InputError('Name one or more parameters to fit, such as ["outgassing_time"].')
    keywords, guesses = inspect.signature(scenario).parameters, {}
    compressor = keywords["compressor"].default if "compressor" in keywords else None
    fixed = getattr(scenario, "keywords", {})  # of a functools.partial
    takes_any = any(keyword.kind is keyword.VAR_KEYWORD for keyword in keywords.values())
    for name in names:
        if name not in keywords and not takes_any:
            raise unknown("keyword of the scenario", name, keywords)
        default = keywords[name].default if name in keywords else None
        default = default if name in fixed else getattr(compressor, name, default)
        if isinstance(parameters, Mapping):
            guesses[name] = checks.positive(f"The guess of {name}", parameters[name])
        elif isinstance(default, int | float) and default > 0:
            guesses[name] = checks.positive(name, default)
        else:
            raise InputError(f"{name} has no positive default to start from. Give parameters={{{name!r}: GUESS}}.")
    try:
        require_keywords(scenario, guesses)
    except TypeError as error:
        raise InputError(f"The scenario is {error}. Fix all but the fitted keywords with functools.partial.") from None
    return guesses


def _read_logs(
    log: Any,
    variables: Sequence[str] | Mapping[str, str] | None,
    units: Mapping[str, str],
    columns: Mapping[str, str] | None,
) -> list[Log]:
    is_file = isinstance(log, str | os.PathLike)
    if not is_file and not isinstance(log, Mapping):
        raise InputError("The log must be a file, a Dataset, or a mapping such as {'sump_temperature': series}.")
    if variables is None:
        variables = [] if is_file else list(log)
    if not isinstance(variables, Mapping):
        variables = {name: name for name in ([variables] if isinstance(variables, str) else variables)}
    if not variables:
        raise InputError("Say which results the log holds, such as variables={'sump_temperature': 'T oil'}.")
    for name, label in variables.items():
        if name not in units:
            raise unknown("result variable", name, units)
        if not is_file and label not in log:
            raise unknown("variable of the log", label, map(str, log))
    return [
        read_log(log, name, units[name], label, columns)
        if is_file
        else read_log(log[label], name, units[name], None, columns)
        for name, label in variables.items()
    ]
