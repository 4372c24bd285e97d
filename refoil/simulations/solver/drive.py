"""The inputs of a running simulation: their present values, and the times at which they turn or jump."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Mapping
from typing import Any

import numpy as np

from refoil.components.network.inputs import Series, Signal
from refoil.components.network.layout import Binding
from refoil.errors import InputError, unknown

Source = float | Callable[[float], float]

MOST_SAMPLES = 500_000


def instant(time: float) -> float:
    """Return the shortest span that counts at `time`: inputs are read this far from either side of a jump."""
    return 16.0 * math.ulp(max(time, 1.0))


class Drive:
    def __init__(self, bindings: Mapping[str, Binding]) -> None:
        self._bindings = bindings
        self._index = {name: k for k, name in enumerate(bindings)}
        self._defaults = {name: b.quantity.signal(name, b.signal) for name, b in bindings.items()}
        self.values = [math.nan] * len(bindings)
        self._overrides: Mapping[str, Source] | None = None
        self._varying: dict[str, Callable[[float], float]] = {}
        self.horizon = math.inf
        """Inputs are read just short of this time, so that a step up to a jump does not see what follows."""
        self.override({})

    @property
    def varies(self) -> bool:
        return bool(self._varying)

    def checked(self, inputs: Mapping[str, Signal]) -> dict[str, Source]:
        for name in inputs:
            if name not in self._bindings:
                raise unknown("input", name, self._bindings)
        return {name: self._bindings[name].quantity.signal(name, value) for name, value in inputs.items()}

    def override(self, overrides: Mapping[str, Source]) -> None:
        """Replace the components' own signals by these, and by no others."""
        if overrides is self._overrides:
            return
        self._overrides, self._varying = None, {}  # until all is set, in case this is interrupted
        for name, default in self._defaults.items():
            source = overrides.get(name, default)
            if callable(source):
                self._varying[name] = source
            elif source != self.values[self._index[name]]:
                self._assign(name, source)
        self._overrides = overrides

    def impose(self, values: Mapping[str, float]) -> None:
        """Set these values until the next `override`."""
        self._overrides = None
        for name in values.keys() & self._index.keys():
            self._assign(name, values[name])

    def _assign(self, name: str, value: float) -> None:
        self.values[index := self._index[name]] = math.nan
        for target, attribute in self._bindings[name].targets:
            setattr(target, attribute, value)
        self.values[index] = value

    def _read(self, name: str, time: float) -> float:
        value = self._varying[name](time)
        try:
            return self._bindings[name].quantity.check(name, value)
        except InputError as error:
            raise InputError(f"At {time:g} s: {error}") from None

    def set_time(self, time: float) -> None:
        if self._varying:
            time = min(time, self.horizon - instant(time))
            for name in self._varying:
                self._assign(name, self._read(name, time))

    def check_cover(self, overrides: Mapping[str, Source], unused: Container[str], start: float, end: float) -> None:
        """Refuse a long run at its start if a series would run out in it."""
        for name, source in {**self._defaults, **overrides}.items():
            if isinstance(source, Series) and name not in unused:
                _check_cover(name, source, start, end)

    def landmarks(self, start: float, end: float) -> list[float]:
        """Return the times within a span that steps must land on, so that they pass over nothing."""
        times: list[float] = []
        for name, source in self._varying.items():
            if isinstance(source, Series):
                _check_cover(name, source, start, end)
                times += source.corners(start, end)
            else:
                times += _scan(lambda time, name=name: self._read(name, time), start, end)  # type: ignore[misc]
        return [time for time in times if start + instant(time) < time < end - instant(time)]


def _check_cover(name: str, series: Series, start: float, end: float) -> None:
    first, last = series.times[0], math.inf if series.hold else series.times[-1]
    if not series.period and (start < first - 1e-9 * abs(first) or end > last + 1e-9 * abs(last)):
        raise InputError(
            f"The series for {name} covers {first:g} to {last:g} s, but the run goes from {start:g} to {end:g} s. "
            "Shorten the run or extend the series."
        )


def _scan(function: Callable[[float], float], start: float, end: float) -> list[float]:
    """Sample a function, and return its jumps and the times by which it has moved through a quarter of its range."""
    spacing, margin = min(max((end - start) / 2000, 0.25), 60.0), instant(end)
    times = np.linspace(start + margin, end - margin, min(int((end - start) / spacing) + 5, MOST_SAMPLES))
    values: Any = np.array([function(time) for time in times.tolist()])
    if not (span := np.ptp(values)):
        return []
    changes = np.abs(np.diff(values))
    quarters = np.diff(np.floor(np.cumsum(changes) / (0.25 * span)), prepend=0.0) > 0
    marks: list[float] = times[1:][quarters].tolist() if len(times) > 20 else []  # a short step follows it anyway
    quieter = np.minimum(np.roll(changes, 1), np.minimum(np.roll(changes, -1), np.roll(changes, 2)))
    for k in np.flatnonzero((changes > 5 * quieter) & (changes > 1e-4 * span)).tolist():
        low, high, before, after = float(times[k]), float(times[k + 1]), values[k], values[k + 1]
        while low < (middle := 0.5 * (low + high)) < high:
            value = function(middle)
            if abs(value - before) > abs(after - value):
                high, after = middle, value
            else:
                low, before = middle, value
        marks.append(high)
    return marks
