"""One quantity against time, from a log or a file of inputs."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from refoil import signals
from refoil.checks import Array
from refoil.errors import InputError, unknown, warn
from refoil.files.calendar import DAY, require_rising
from refoil.files.clock import from_parts, from_stamps, is_stamp, part_columns, spelled_out
from refoil.files.conventions import AXIS
from refoil.files.headers import TIME_FORMAT, Column, named, words
from refoil.files.layout import read_table
from refoil.files.table import Table, is_number, list_rows
from refoil.files.text import shorten
from refoil.files.units import usual_units

_SPREADSHEET_DATE = re.compile(r"[45]\d{4}([.,]\d+)?")  # days since 1900
_TIME_NAMES = {"t", "time", "timestamp", "datetime", "date", "clock", "elapsed", "runtime", "zeit", "uhrzeit", "datum"}
_WITH_TIME_NAMES = {"stamp", "of", "day", "and", "since", "start", "run", "test", "local", "utc", "relative"}
_WITH_TIME_NAMES |= {"mess", "gmt", "scan", "sweep", "lst", "cet", "cest", "mez", "est", "edt", "cst", "mst", "pst"}


@signals.watched
def read_series(
    path: Any, column: str | None, unit: str, *, columns: Mapping[str, str] | None = None, timezone: str | None = None
) -> tuple[Array, Array]:
    """Return the times in s, rising from zero at the first row, and the values in `unit` of one column of a table.

    `column` is a header, in any letter case and with or without its unit, or None for the only column that fits
    `unit`. Time is a number with a unit, a clock time or a date and time. `columns` is as in `read_measurements`.
    `timezone`, such as "Europe/Berlin", is that of a clock that changes for the summer. Gaps in time, and rows that
    are skipped, such as those with a blank value or -999, are listed in one warning.
    """
    return read_log(path, column, unit, columns, timezone)[:2]


def read_log(
    path: Any, column: str | None, unit: str, columns: Mapping[str, str] | None, timezone: str | None
) -> tuple[Array, Array, float]:
    """Return what `read_series` does, and the length of the year that the rows fill, or else zero."""
    if not isinstance(column, str | None):
        raise InputError(f"column = {shorten(column)} must be the header of a column.")

    def recognize(found: list[Column]) -> int:
        has_value = named(found, column) if column else [c for c in found if c.unit_as(unit)]
        return (any(_is_time(c) or c.label == AXIS for c in found) or _has_date_parts(found)) + bool(has_value)

    table = read_table(
        path, recognize, columns, f"time [s], {column or 'value'} [{usual_units(unit).split(' or ')[0]}]"
    )
    # All logs have titles.
    table.notes = [note for note in table.notes if not note.endswith(("the header.", "the table."))]
    wanted = _value_column(table, column, unit)
    parts = part_columns(table.columns).values() if _has_date_parts(table.columns) else ()
    clocks = [c for c in table.columns if c != wanted and _is_time(c) and c not in parts]
    table.keep_data([wanted, *(clocks or parts)])
    times, is_dated = _times(table, wanted, clocks, timezone)
    values = table.values(wanted, unit)
    if (blank := np.isnan(values)).all():
        raise table.error("every cell is blank.", wanted)
    if blank.any():
        table.notes.append(f"Skipped {list_rows(map(table.number, np.flatnonzero(blank)))}: {wanted.label!r} is blank.")
    whole = times[-1] + times[1] if is_dated and len(times) > 300 else 0.0
    if table.notes:
        warn(f"{table.where}: {' '.join(table.notes)}", UserWarning)
    return times[~blank], values[~blank], float(whole) if whole in (365 * DAY, 366 * DAY) else 0.0


def _has_date_parts(columns: list[Column]) -> bool:
    return {"month", "day"} <= part_columns(columns).keys()


def _is_time(column: Column) -> bool:
    name = set(words(re.sub(r"(?i)(gmt|utc) ?[-+] ?[\d:]+", "", column.name)))
    has_time_unit = bool(column.unit_as("s") or TIME_FORMAT.fullmatch(column.unit or ""))
    if name <= {"t"}:  # T may be a temperature
        return has_time_unit or (column.name == "t" and column.unit is None)
    return bool(name & _TIME_NAMES) and name <= _TIME_NAMES | _WITH_TIME_NAMES


def _value_column(table: Table, name: str | None, unit: str) -> Column:
    others = [column for column in table.columns if not _is_time(column) and column.name != "ignore"]
    if name is None:
        found = [column for column in others if column.unit_as(unit)] or [c for c in others if c.label]
        found = [column for column in found if not {"dew", "dewpoint", "wet"} & set(column.words)] or found
        if len(found) != 1:
            raise InputError(
                f"{table.where} must have exactly one column in a unit like {usual_units(unit)}, and its columns are "
                f"{table.labels()}. Name the column to read, and see that its header has a unit."
            )
        return found[0]
    found = named(others, name)
    if not found:
        raise InputError(f"{table.where}: {unknown('column', name, (column.label for column in others))}")
    if len(found) > 1:
        found = [column for column in found if column.unit_as(unit)] or found
    if len(found) > 1:
        raise table.error(
            f"it and {found[0].label!r} are both {name!r}. Give the whole header, or rename one.", found[1]
        )
    return found[0]


def _times(table: Table, wanted: Column, clocks: list[Column], timezone: str | None) -> tuple[Array, bool]:
    """Return the seconds since the first row, and whether they come from a calendar."""
    column, date_column = _time_columns(table, wanted, clocks)
    parts = {part: each for part, each in part_columns(table.columns).items() if each != wanted}
    if column is None or (_is_date(table, column) and "hour" in parts):
        times, is_local = from_parts(table, parts, column, timezone), not timezone
        column, is_dated = parts.get("hour") or parts["day"], True
    elif is_dated := is_stamp(_first(table, column)):
        times, is_local = from_stamps(table, column, date_column, timezone)
    else:
        times, is_local = _counted(table, column), False
    require_rising(table, column, times, is_local)
    return times - times[0], is_dated


def _first(table: Table, column: Column) -> str:
    return spelled_out(table.first(column), column)


def _is_date(table: Table, column: Column) -> bool:
    return is_stamp(first := _first(table, column)) and ":" not in first.removesuffix(" 00:00:00")


def _time_columns(table: Table, wanted: Column, clocks: list[Column]) -> tuple[Column | None, Column | None]:
    """Return the column of time, or None for those of a date's parts, and the column of dates that goes with it."""
    others = [c for c in table.columns if c != wanted and c.name != "ignore" and c not in clocks]
    clocks = [column for column in clocks if column.stated and _is_counter(column)] or clocks
    has_own_date = any(is_stamp(first := _first(table, c)) and re.search(r"\d[-./ ]\w+[-./, ]", first) for c in clocks)
    if _has_date_parts(others) and not (has_own_date or any(map(_is_counter, clocks))):
        if clocks and "hour" not in part_columns(others):
            raise table.error("its date is in separate columns. Join them, or split the time likewise.", clocks[0])
        return None, None
    hour = part_columns(clocks).get("hour")
    if hour and len(dates := [c for c in clocks if c != hour and _is_date(table, c)]) == len(clocks) - 1 == 1:
        return (hour if np.nanmax(table.values(hour, "s", has_codes=False)) > DAY else dates[0]), None
    if all(_is_date(table, column) for column in clocks):  # a time of day may be headed by its zone
        unnamed = [c for c in others if is_stamp(table.first(c).lower())]
        clocks = clocks + [c for c in unnamed if not (clocks and _is_date(table, c))]
    if len({column.label for column in clocks}) == 1 < len(clocks):  # each channel has its own
        clocks = [column for column in clocks if column.index < wanted.index][-1:]
    stamps = [column for column in clocks if is_stamp(_first(table, column))]
    counters = [column for column in clocks if column not in stamps]
    dates, date_column = [column for column in stamps if _is_date(table, column)], None
    if len(stamps) == 2 and len(dates) == 1 and not any(map(_is_counter, counters)):
        date_column = dates[0]
        candidates = [column for column in stamps if column != date_column]
    else:
        candidates = list(filter(_is_counter, counters)) or (counters if stamps == dates else []) or stamps
    if len(candidates) != 1:
        raise InputError(
            f"{table.where} must have exactly one column of time, and its columns are {table.labels()}. "
            "Say which it is with columns={HEADER: 'time'}, and rule out another with 'ignore'."
        )
    return candidates[0], date_column


def _counted(table: Table, column: Column) -> Array:
    """Return a column of time that is a number with a unit."""
    if column.unit is None and is_number(first := table.first(column)) and first[-1].isdigit():
        choices = "If it counts seconds, give columns={0}; likewise 'min' or 'h'. If 1330 is 13:30, give 'hhmm'."
        if _SPREADSHEET_DATE.fullmatch(first):
            choices = "For a spreadsheet's day numbers, give columns={1}."
        raise table.error("the unit is missing. " + choices.format(*({column.label: unit} for unit in "sd")), column)
    times = table.values(column, "s", has_codes=False)
    table.refuse(np.isnan(times), column, "is blank. Fill it in, or remove the row.")
    table.refuse(np.abs(times) > 1e15, column, "is too large a time.")
    if times[0] != 0:
        table.notes.append(f"Time is counted from the first row, which is at {times[0]:g} s.")
    return times


def _is_counter(column: Column) -> bool:
    """Tell whether a column of time is a number with a unit."""
    return column.unit_as("s") is not None
