"""One quantity against time, from a log or a file of inputs."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from refoil import signals
from refoil.checks import Array
from refoil.errors import InputError, unknown, warn
from refoil.files.clock import elapsed, is_stamp
from refoil.files.headers import TIME_FORMAT, Column, named
from refoil.files.layout import read_table
from refoil.files.table import Table, is_blank
from refoil.files.text import shorten
from refoil.files.units import usual_units

_SPREADSHEET_DATE = re.compile(r"[45]\d{4}([.,]\d+)?")  # days since 1900
_TIME_NAMES = {"t", "time", "timestamp", "datetime", "date", "clock", "elapsed", "runtime", "zeit", "uhrzeit", "datum"}
_WITH_TIME_NAMES = {"stamp", "of", "day", "and", "since", "start", "run", "test", "local", "utc", "relative"}


@signals.watched
def read_series(
    path: Any, column: str | None, unit: str, *, columns: Mapping[str, str] | None = None
) -> tuple[Array, Array]:
    """Return the times in s, rising from zero at the first row, and the values in `unit` of one column of a table.

    `column` is a header, in any letter case and with or without its unit, or None for the only column that fits
    `unit`. Time is a number with a unit, a clock time or a date and time. `columns` is as in `read_measurements`.
    Rows that are skipped, such as those with a blank value, are listed in one warning.
    """
    if not isinstance(column, str | None):
        raise InputError(f"column = {shorten(column)} must be the header of a column.")

    def recognize(found: list[Column]) -> int:
        has_value = named(found, column) if column else [c for c in found if c.unit_as(unit)]
        return any(map(_is_time, found)) + bool(has_value)

    table = read_table(
        path, recognize, columns, f"time [s], {column or 'value'} [{usual_units(unit).split(' or ')[0]}]"
    )
    table.notes = [note for note in table.notes if not note.endswith("above the header.")]  # loggers all have titles
    wanted = _value_column(table, column, unit)
    clocks = [c for c in table.columns if c != wanted and _is_time(c)]
    table.keep_data([wanted, *clocks])
    times = _times(table, wanted, clocks)
    values = table.values(wanted, unit)
    if (blank := np.isnan(values)).all():
        raise table.error("every cell is blank.", wanted)
    blank_rows = {table.rows[i].number for i in np.flatnonzero(blank)}
    table.skip(f"{wanted.label!r} is blank", lambda row: row.number in blank_rows)
    if table.notes:
        warn(f"{table.where}: {' '.join(table.notes)}", UserWarning)
    return times[~blank], values[~blank]


def _is_time(column: Column) -> bool:
    name = set(column.words)
    has_time_unit = bool(column.unit_as("s") or TIME_FORMAT.fullmatch(column.unit or ""))
    if name <= {"t"}:  # T may be a temperature
        return has_time_unit or (column.name == "t" and column.unit is None)
    return bool(name & _TIME_NAMES) and name <= _TIME_NAMES | _WITH_TIME_NAMES


def _value_column(table: Table, name: str | None, unit: str) -> Column:
    others = [column for column in table.columns if not _is_time(column) and column.name != "ignore"]
    if name is None:
        found = [column for column in others if column.unit_as(unit)] or [c for c in others if c.label]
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


def _times(table: Table, wanted: Column, clocks: list[Column]) -> Array:
    def first(column: Column) -> str:
        return str(table.cells(column)[0])

    clocks = [column for column in clocks if column.stated and _is_counter(column)] or clocks
    clocks = clocks or [c for c in table.columns if c != wanted and c.name != "ignore" and is_stamp(first(c))]
    stamps = [column for column in clocks if is_stamp(first(column))]
    counters = [column for column in clocks if column not in stamps]
    dates = [column for column in stamps if ":" not in first(column).removesuffix(" 00:00:00")]
    if len(stamps) == 2 and len(dates) == 1 and not any(map(_is_counter, counters)):
        date_column = dates[0]
        candidates = [column for column in stamps if column != date_column]
    else:
        date_column = None
        candidates = list(filter(_is_counter, counters)) or (counters if stamps == dates else []) or stamps
    if len(candidates) != 1:
        raise InputError(
            f"{table.where} must have exactly one column of time, and its columns are {table.labels()}. "
            "Say which it is with columns={HEADER: 'time [s]'}, and rule out another with 'ignore'."
        )
    (column,) = candidates
    table.refuse([is_blank(cell) for cell in table.cells(column)], column, "is blank. Fill it in, or remove the row.")
    if column in stamps:
        times = elapsed(table, column, date_column)
    elif column.unit is None and _SPREADSHEET_DATE.fullmatch(first(column)):
        raise table.error(
            f"the unit is missing. For a spreadsheet's day numbers, give columns={{{column.label!r}: 'd'}}.", column
        )
    else:
        times = table.values(column, "s")
        table.refuse(np.abs(times) > 1e15, column, "is too large a time.")
        if times[0] != 0:
            table.notes.append(f"Time is counted from the first row, which is at {times[0]:g} s.")
            times = times - times[0]
    table.refuse(
        np.diff(times, prepend=-np.inf) <= 0,
        column,
        "is not later than the row above. Sort the rows by time, and give each its own time.",
    )
    return times


def _is_counter(column: Column) -> bool:
    """Tell whether a column of time is a number with a unit."""
    return column.unit_as("s") is not None
