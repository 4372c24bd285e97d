"""From dates and times of day to the time that has passed: typical years, time zones and gaps."""

from __future__ import annotations

import datetime as dt
import zoneinfo
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.errors import InputError, unknown
from refoil.files.headers import Column
from refoil.files.table import Table, list_rows

HOUR, DAY = 3600.0, 86400.0
FAR_LONGER = 3.0  # than the steps on either side


def passed(table: Table, column: Column, days: Any, seconds: Array, timezone: str | None) -> Array:
    """Return the seconds since 1970, from each row's `days` as numpy dates and the `seconds` into them."""
    if (typical := _as_one_year(days, seconds)) is not None:
        if "Flags" not in (each.label for each in table.columns):  # an EPW file is expected to be one
            table.notes.append("Its months are from different years, and were read as one typical year.")
        return typical  # such years keep standard time
    local: Array = days.astype(float) * DAY + seconds
    return local if timezone is None else local - _offsets(table, column, local, _zone(timezone))


def _as_one_year(days: Any, seconds: Array) -> Array | None:
    """Return the times with the years left out, if that closes every jump of years."""
    months = days.astype("M8[M]")
    year, month = np.divmod(months.astype(int), 12)
    day, wraps = (days - months).astype(int), np.diff(month) == -11
    if not (jumps := np.diff(year) != wraps).any():
        return None
    first = 1972 if ((month == 1) & (day == 28)).any() else 1973
    counted = np.cumsum([0, *wraps])
    starts = (12 * (first - 1970 + counted) + month).astype("M8[M]").astype("M8[D]").astype(float)
    steps = np.diff(times := (starts + day) * DAY + seconds)
    closes = (steps > 0) & (steps <= min(1.5 * float(np.median(steps)), DAY)) & (day[1:] == 0)
    return times if closes[jumps].all() else None


def _zone(name: str) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, TypeError, OSError):
        hint = unknown("time zone", name, zoneinfo.available_timezones())
        raise InputError(f"{hint} Name it by a city, as in 'Europe/Berlin'.") from None


def _offsets(table: Table, column: Column, local: Array, zone: zoneinfo.ZoneInfo) -> Array:
    """Return how far each local time is ahead of UTC. In the hour that comes twice, a step back starts the second."""
    quarters, place = np.unique(local // 900, return_inverse=True)
    clocks = [dt.datetime(1970, 1, 1, tzinfo=zone) + dt.timedelta(seconds=900 * each) for each in quarters.tolist()]
    before, after = (
        np.array([(clock.replace(fold=fold).utcoffset() or dt.timedelta()).total_seconds() for clock in clocks])[place]
        for fold in (0, 1)
    )
    table.refuse(
        before < after, column, f"does not exist in {zone.key}. If the clock keeps one time all year, name no zone."
    )
    twice, backs = before > after, np.cumsum(np.diff(local, prepend=-np.inf) <= 0)
    return np.where(twice & (backs > np.maximum.accumulate(np.where(twice, 0, backs))), after, before)


def require_rising(table: Table, column: Column, times: Array, is_clock: bool) -> None:
    """Refuse time that does not rise, and note where it leaps. `is_clock` if it may have been put forward or back."""
    steps = np.diff(times, prepend=-np.inf)
    advice = "If the clock was changed, name its zone, as in timezone='Europe/Berlin'."
    if (back := steps[steps <= 0]).size:
        if len(back) == len(steps) - 1 and back.max() < 0 and len(back) > 1:
            advice = "The log runs backward: reverse its rows."
        elif not (is_clock and back[0] >= -HOUR):
            advice = "Look for a repeated row, a mistyped time, or a second log below the first."
        table.refuse(steps <= 0, column, f"is not later than the row above. {advice}")
    if len(steps := steps[1:]) < 2 or np.ptp(steps) < min(steps.min(), 0.5 * HOUR):
        return
    # Two neighbors on each side, so that one gap does not hide the next.
    padded = np.concatenate([[0.0, FAR_LONGER * steps[1]], steps, [FAR_LONGER * steps[-2], 0.0]])
    padded[[0, -1]] = padded[[1, -2]]
    usual = np.maximum(np.minimum(padded[:-4], padded[1:-3]), np.minimum(padded[3:-1], padded[4:]))
    is_an_hour = (
        is_clock & (np.abs(steps - np.roll(steps, 1) - HOUR) < 1) & (np.abs(steps - np.roll(steps, -1) - HOUR) < 1)
    )
    if (gaps := np.flatnonzero((steps > FAR_LONGER * usual) | is_an_hour)).size:
        rows, longest = list_rows(table.number(k + 1) for k in gaps), steps[gaps].max()
        size = f"{longest / DAY:.4g} days" if longest > 2 * DAY else f"{longest:.6g} s"
        may_be_clock = is_clock and (np.abs(steps[gaps] - HOUR) <= usual[gaps] + 1).any()
        table.notes.append(f"There is a gap of up to {size} before {rows}.{f' {advice}' * bool(may_be_clock)}")
