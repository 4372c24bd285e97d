"""The smallest crankcase heater, and the shortest preheat, that keep a sump within limits."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from refoil import checks, signals
from refoil.components.network.inputs import Series, Signal
from refoil.errors import ExtrapolationWarning, InputError, SolverError, StateError, silenced, unknown, warn
from refoil.simulations.results.summaries import time_text
from refoil.simulations.schedule import Schedule
from refoil.simulations.simulation import Simulation

if TYPE_CHECKING:
    import xarray as xr

SCAN = np.geomspace(1 / 64, 1.0, 10)  # shares of the largest value that are tried in turn, after zero
REFINEMENTS = 4  # halvings of the scan's spacing about its best trial, if none met the limits
RESOLUTION = 0.01  # of the answer
THICKEST = 0.5  # Pa s; a higher limit was surely meant in mPa s


class _Kind(NamedTuple):
    extreme: str
    """The result that holds the worst so far."""
    sign: float
    """+1 for an upper limit."""
    template: str
    shown: float


_KINDS = {
    "dilution": _Kind("peak_dilution", 1.0, "{:.3g} %", 100.0),
    "viscosity": _Kind("lowest_viscosity", -1.0, "{:.3g} mPa s", 1e3),
    "superheat": _Kind("least_superheat", -1.0, "{:.3g} K", 1.0),
}


@dataclass(frozen=True, eq=False)
class Sizing:
    """A heater that meets the limits. `print` it for a report."""

    power: float
    """In W."""
    preheat: float | None
    """In s; None from `smallest_heater`."""
    since: float
    """The time from which the limits hold, in s on the simulation's clock."""
    limits: Mapping[str, float]
    worst: Mapping[str, float]
    """What the run reached from then on, for each limit: "dilution", "viscosity" or "superheat"."""
    results: xr.Dataset = field(repr=False)
    """The run with this heater."""

    @property
    def needed(self) -> bool:
        """Whether the limits are missed without heating."""
        return (self.power if self.preheat is None else self.preheat) > 0.0

    def __str__(self) -> str:
        if not self.needed:
            heading = f"No {'heater' if self.preheat is None else 'preheat'} is needed"
        elif self.preheat is None:
            heading = f"Smallest heater: {self.power:.4g} W"
        else:
            heading = f"Shortest preheat at {self.power:.4g} W: {time_text(self.preheat)}"
        return f"{heading}\n  From {time_text(self.since)} on: {_against(self.worst, self.limits)}"


@signals.watched
def smallest_heater(
    simulation: Simulation,
    plan: float | Schedule,
    *,
    max_dilution: float | None = None,
    min_viscosity: float | None = None,
    min_superheat: float | None = None,
    since: float | None = None,
    up_to: float = 400.0,
    heater: str = "heater",
    sump: str = "sump",
) -> Sizing:
    """Return the least constant power, to 1 %, with which a run of `plan` meets every limit given.

    The simulation runs from its present state and is left as it was. A thermostat still switches the heater, and a
    phase that sets the power keeps its own. A `StateError` says how near it came if no power will do.

    Args:
        simulation: Such as an `off_cycle`.
        plan: A duration in s, or a schedule.
        max_dilution: The refrigerant's share of the sump's mass, a second liquid included.
        min_viscosity: At the oil pick-up, in Pa s.
        min_superheat: Of the sump over the dew point, in K.
        since: The limits hold from so many s into the plan. By default from the first start after a standstill, since
            a standing compressor wears nothing; throughout if there is no such start.
        up_to: The highest power to try, in W.
        heater: The component's name, as is `sump`.
    """
    search = _Search(simulation, plan, _limits(max_dilution, min_viscosity, min_superheat), heater, sump)
    if isinstance(plan, Schedule) and all(search.input in phase.inputs for phase in plan.phases):
        raise InputError(f"Every phase sets its own {search.input}. Leave it out of those in which it is to be sized.")
    if since is None:
        since = standstill[1] if (standstill := _standstill(plan)) else 0.0
    elif checks.positive("since", since, "s", or_zero=True) > search.duration:
        raise InputError(f"since = {since:g} s is beyond the end of the plan, which takes {search.duration:g} s.")
    now, first = simulation.time, simulation.time + since

    def signal(power: float) -> Series:
        return _held({now: power, first: power})  # the second point makes the solver land there

    up_to = checks.positive("up_to", up_to, "W")
    power, trial = search.smallest(signal, first, up_to, "heater", "{:.4g} W".format)
    return Sizing(power, None, first, search.limits, trial.worst, trial.results)


@signals.watched
def shortest_preheat(
    simulation: Simulation,
    plan: float | Schedule,
    *,
    power: float,
    max_dilution: float | None = None,
    min_viscosity: float | None = None,
    min_superheat: float | None = None,
    heater: str = "heater",
    sump: str = "sump",
) -> Sizing:
    """Return how long before the start, to 1 %, a heater of `power` W must come on to meet every limit given.

    The preheat is the last part of the plan's first standstill, and the heater is off before and after. The limits
    hold from the start to the end of the plan. A plan without a start is all standstill, and the limits hold at its
    end. The rest is as for `smallest_heater`.
    """
    search = _Search(simulation, plan, _limits(max_dilution, min_viscosity, min_superheat), heater, sump)
    power, standstill = checks.positive("power", power, "W"), _standstill(plan)
    phases = plan.phases if isinstance(plan, Schedule) else ()
    if not standstill and (any(phase.running for phase in phases) if phases else simulation.values.get("running")):
        raise InputError('The plan has no standstill before a start. Begin its schedule with a "stand" phase.')
    if any(search.input in phase.inputs for phase in phases if not phase.running):
        raise InputError(f'A standing phase sets its own {search.input}. Use a plain "stand"; the preheat is its end.')
    now = simulation.time
    stopped, start = (now + elapsed for elapsed in standstill or (0.0, search.duration))

    def signal(preheat: float) -> Series:
        return _held({now: 0.0, max(start - preheat, stopped): power, start: 0.0})

    preheat, trial = search.smallest(signal, start, start - stopped, f"preheat at {power:.4g} W", time_text)
    return Sizing(power, preheat, start, search.limits, trial.worst, trial.results)


class _Trial(NamedTuple):
    results: xr.Dataset
    worst: dict[str, float]
    """Empty if the run stopped early."""
    shortfall: float
    """The largest relative miss of a limit; zero or less if all are met."""


class _Search:
    def __init__(self, simulation: Simulation, plan: Any, limits: dict[str, float], heater: str, sump: str) -> None:
        if not isinstance(simulation, Simulation):
            raise InputError(f"Sizing needs a Simulation, such as off_cycle returns, not {type(simulation).__name__}.")
        for kind, name, suffix, names in (
            ("heater", heater, "_power", simulation.inputs),
            ("sump", sump, "_peak_dilution", simulation.outputs),
        ):
            if f"{name}{suffix}" not in names:
                raise unknown(kind, name, [each.removesuffix(suffix) for each in names if each.endswith(suffix)])
        self.duration = plan.duration if isinstance(plan, Schedule) else checks.positive("The plan", plan, "s")
        self.limits, self.input, self._plan, self._sump = limits, f"{heater}_power", plan, sump
        self._simulation, self._beginning = copy.copy(simulation), simulation.snapshot()
        self._simulation.history = False

    def smallest(
        self, signal: Callable[[float], Signal], since: float, most: float, what: str, text: Callable[[float], str]
    ) -> tuple[float, _Trial]:
        """Scan upward, then bisect: more heat is not always better, since hot oil is thin."""
        trials: dict[float, _Trial] = {}

        def meets(value: float) -> bool:
            try:
                trials[value] = self._run(signal(value), since)
            except SolverError as error:
                error.add_note(f"It happened in sizing the {what}, at {text(value)}.")
                raise
            return trials[value].shortfall <= 0.0

        found = any(map(meets, [0.0, *(most * SCAN).tolist()]))
        for _ in range(0 if found else REFINEMENTS):  # a narrow range that works may lie between two trials
            values = sorted(trials)
            k = min(range(len(values)), key=lambda k: trials[values[k]].shortfall)
            if any(meets(0.5 * (values[k] + values[j])) for j in (k - 1, k + 1) if 0 <= j < len(values)):
                break
        high = min(trials, key=lambda value: trials[value].shortfall)
        if trials[high].shortfall > 0.0:
            raise StateError(
                f"No {what} up to {text(most)} meets the limits from {time_text(since)} on. "
                + self._nearest(trials[high], text(high))
            )
        low = max((value for value in trials if value < high), default=high)
        while high - low > RESOLUTION * max(high, 1e-3 * most):
            middle = 0.5 * (low + high)
            low, high = (low, middle) if meets(middle) else (middle, high)
        if trials[high].results.attrs["extrapolated"]:
            name = self._simulation.mixture.name
            warn(f"The sump left the range to which {name} was fitted; see sump_extrapolated.", ExtrapolationWarning)
        return high, trials[high]

    def _nearest(self, trial: _Trial, value: str) -> str:
        if not trial.worst:
            return f"Every run ends early; with {value}, because of: {trial.results.attrs['stop_reason']}."
        return (
            f"The nearest is {value}: {_against(trial.worst, self.limits)}. "
            "Relax a limit, let it hold later, or allow more heating."
        )

    def _run(self, power: Signal, since: float) -> _Trial:
        self._simulation.restore(self._beginning)
        self._simulation.set(**{self.input: power})
        with silenced(ExtrapolationWarning):
            ds = self._simulation.run(self._plan)
        if ds.attrs["stop_reason"] != "completed":
            return _Trial(ds, {}, math.inf)
        worst = {name: _worst(ds, self._sump, name, since) for name in self.limits}
        misses = (
            _KINDS[name].sign * (worst[name] - limit) / (abs(limit) or 1.0) for name, limit in self.limits.items()
        )
        return _Trial(ds, worst, max(misses))


def _worst(ds: xr.Dataset, sump: str, name: str, since: float) -> float:
    kind, times = _KINDS[name], ds.time.values
    if name == "dilution":  # the oil-rich liquid's own fraction stops at the edge of a gap, however flooded the sump
        refrigerant = ds[f"{sump}_refrigerant_mass"].values
        values = refrigerant / (refrigerant + ds[f"{sump}_oil_mass"].values)
    else:
        values = ds[f"{sump}_{name}"].values
    candidates = [np.interp(since, times, values), *values[times > since]]
    so_far = ds[f"{sump}_{kind.extreme}"].values[times >= min(since, times[-1])]
    if so_far[-1] != so_far[0]:  # a new record, which may have been set in a step that is not reported
        candidates.append(so_far[-1])
    return kind.sign * float(np.max(kind.sign * np.array(candidates)))


def _limits(dilution: float | None, viscosity: float | None, superheat: float | None) -> dict[str, float]:
    limits = {}
    if dilution is not None:
        limits["dilution"] = checks.fraction("max_dilution", dilution)
    if viscosity is not None:
        limits["viscosity"] = checks.positive("min_viscosity", viscosity, "Pa s")
        if viscosity > THICKEST:
            raise InputError(
                f"min_viscosity = {viscosity:g} Pa s is above {THICKEST:g} Pa s. "
                f"If you meant {viscosity:g} mPa s (cP), give {viscosity / 1e3:g}."
            )
    if superheat is not None:
        limits["superheat"] = checks.number("min_superheat", superheat)
    if not limits:
        raise InputError("Give one or more limits: max_dilution, min_viscosity or min_superheat.")
    return limits


def _standstill(plan: float | Schedule) -> tuple[float, float] | None:
    """Return when the first standstill that ends in a start begins and ends, in s into the plan."""
    if isinstance(plan, Schedule):
        stopped, begins = None, 0.0
        for index, ends in plan.ends():
            if not plan.phases[index].running:
                stopped = begins if stopped is None else stopped
            elif stopped is not None:
                return stopped, begins
            begins = ends
    return None


def _held(steps: Mapping[float, float]) -> Series:
    return Series(tuple(steps), tuple(steps.values()), hold=True)


def _against(worst: Mapping[str, float], limits: Mapping[str, float]) -> str:
    def shown(name: str, value: float) -> str:
        return _KINDS[name].template.format(_KINDS[name].shown * value)

    return ", ".join(f"{name} {shown(name, worst[name])} (limit {shown(name, limits[name])})" for name in limits)
