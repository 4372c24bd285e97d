"""What may change in time: a number, a function of time, or a measured series."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from refoil import checks, signals
from refoil.errors import InputError

if TYPE_CHECKING:
    from refoil.files.text import FilePath

Signal: TypeAlias = Any
"""A number, a function of time in s, a `Series`, a DataArray over time in s, or any of these in an `Input`."""


@dataclass(frozen=True)
class Input:
    """Gives a signal the name by which `step` sets it and results report it. Components may share one."""

    name: str
    value: Signal


@dataclass(frozen=True, repr=False)
class Series:
    """Values at rising times in s, joined by straight lines or, with `hold`, held until the next.

    With a `period` in s, they start over after that time, as a year of weather does.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]
    hold: bool = False
    period: float = 0.0

    def __post_init__(self) -> None:
        times, values = checks.as_array("A series' time", self.times), checks.as_array("A series' value", self.values)
        if times.ndim != 1 or times.shape != values.shape or not times.size:
            raise InputError(f"A series needs as many values as times; it has {values.size} and {times.size}.")
        if (back := np.flatnonzero(np.diff(times) <= 0)).size:
            raise InputError(f"A series' times must rise, but {times[back[0] + 1]:g} s follows {times[back[0]]:g} s.")
        if 0 < checks.positive("period", self.period, "s", or_zero=True) <= times[-1] - times[0]:
            raise InputError(f"A series' period of {self.period:g} s must be longer than the span of its times.")
        object.__setattr__(self, "times", tuple(times.copy().data))  # faster than through a list
        object.__setattr__(self, "values", tuple(values.copy().data))

    @classmethod
    def from_file(
        cls,
        path: FilePath,
        column: str | None,
        unit: str,
        *,
        columns: Mapping[str, str] | None = None,
        hold: bool = False,
        timezone: str | None = None,
    ) -> Series:
        """Read one column of a log or a weather file in the SI `unit`, with time counted from its first row.

        `timezone`, such as "Europe/Berlin", is that of a clock that changes for the summer. A whole year repeats.
        """
        from refoil.files.series import read_log

        times, values, year = signals.watched(read_log)(path, column, unit, columns, timezone)
        return cls(times, values, hold, year)  # type: ignore[arg-type]

    def corners(self, start: float, end: float) -> list[float]:
        """Return the times of its points between these two."""
        first, times, period = self.times[0], self.times, self.period
        laps = range(int((start - first) // period), int((end - first) // period) + 1) if period else (0,)
        return [
            time + lap * period
            for lap in laps
            for time in times[bisect_right(times, start - lap * period) : bisect_left(times, end - lap * period)]
        ]

    def __call__(self, time: float) -> float:
        if self.period:
            time = self.times[0] + (time - self.times[0]) % self.period
            if time > self.times[-1] and not self.hold:
                share = (time - self.times[-1]) / (self.times[0] + self.period - self.times[-1])
                return self.values[-1] + share * (self.values[0] - self.values[-1])
        k = bisect_right(self.times, time)
        if k == 0 or k == len(self.times) or self.hold:
            return self.values[max(k - 1, 0)]
        share = (time - self.times[k - 1]) / (self.times[k] - self.times[k - 1])
        return self.values[k - 1] + share * (self.values[k] - self.values[k - 1])

    def __repr__(self) -> str:
        return f"<Series of {len(self.times)} values from {self.times[0]:g} to {self.times[-1]:g} s>"


@dataclass(frozen=True)
class Quantity:
    """The unit and the limits of an input."""

    units: str
    low: float = -math.inf
    high: float = math.inf

    def check(self, name: str, value: Any) -> float:
        if type(value) is float and self.low <= value <= self.high and math.isfinite(value):
            return value
        if self.units == "K" and self.low:  # else it is a difference
            return checks.temperature(name, value)
        if self.high == 1:
            return checks.fraction(name, float(value) if isinstance(value, bool | np.bool_) else value)
        if not self.low <= (result := checks.number(name, value)) <= self.high:
            raise InputError(f"{name} = {result:g} {self.units} is outside {self.low:g} to {self.high:g} {self.units}.")
        return result

    def signal(self, name: str, value: Signal) -> float | Callable[[float], float]:
        """Return `value` checked, as a number or a function of time."""
        if isinstance(value, float):
            return self.check(name, float(value))
        if hasattr(value, "to_xarray") and value.ndim == 1:  # a pandas Series
            value = value.to_xarray()
        elif isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
            raise InputError(f"{name} takes a number, a function of time, a DataArray or Series(times, values).")
        if hasattr(value, "dims") and value.ndim:
            value = self._from_data_array(name, value)
        if isinstance(value, Series):
            for extreme in (min, max):
                self.check(name, extreme(value.values))
        return value if callable(value) else self.check(name, value)

    def _from_data_array(self, name: str, array: Any) -> Series:
        from refoil.files.units import convert

        if array.ndim != 1 or array.dims[0] not in array.coords:
            raise InputError(f"{name} needs one dimension, with times as its coordinate; it has {array.dims}.")
        axis, values = array[array.dims[0]], array.values
        times = axis.values
        if times.dtype.kind in "mM":
            times = (times - times[0] if times.dtype.kind == "M" else times) / np.timedelta64(1, "s")
        elif axis.attrs.get("units", "s") != "s":
            times = convert(times, axis.attrs["units"], "s")
        if array.attrs.get("units", self.units) != self.units:
            values = convert(values, array.attrs["units"], self.units)
        return Series(tuple(times), tuple(checks.as_array(name, values)))


TEMPERATURE = Quantity("K", checks.T_MIN, checks.T_MAX)
PRESSURE = Quantity("Pa", 0.0, checks.P_MAX)
FRACTION = Quantity("1", 0.0, 1.0)
SPEED = Quantity("1", 0.0, 3.0)
POWER = Quantity("W", 0.0)
MASS_FLOW = Quantity("kg/s", 0.0)
ENTHALPY = Quantity("J/kg", -2e6, 5e6)


def starting_value(quantity: Quantity, name: str, value: Signal) -> float:
    """Return a signal's value at time zero."""
    if isinstance(value, Input):
        name, value = value.name, value.value
    signal = quantity.signal(name, value)
    return quantity.check(name, signal(0.0)) if callable(signal) else signal
