"""Reads the clock times and dates in a log, however they are written."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import replace
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.files.calendar import DAY, passed
from refoil.files.headers import TIME_FORMAT, Column, words
from refoil.files.table import Table, as_text

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<date>(?:\d{1,4}|[a-z]{3,9})[-./ ]{1,2}(?:\d{1,2}|[a-z]{3,9})[-./, ]{1,2}\d{1,4}(?![\d:]))?(?:,? |t|_)?"
    r"(?:(?P<first>\d{1,5}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?:(?:[.,]|:(?=\d{3}(?!\d)))(?P<fraction>\d{1,19}))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)
_NO_STAMP: Any = _STAMP.fullmatch("")
_HIGHEST = {"year": 9999, "month": 12, "day": 31, "hour": 24, "minute": 60, "second": 60}
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(?:[:t_ -]?([01]\d|2[0-4])(?::?([0-5]\d)(?::?([0-5]\d))?)?)?(z?)"
)
PARTS = {
    "year": ("year", "yr", "yyyy", "jahr"),
    "month": ("month", "mo", "mon", "monat"),
    "day": ("day", "dy", "dd", "tag"),
    "hour": ("hour", "hr", "hh", "stunde"),
    "minute": ("minute", "min", "mn"),
    "second": ("second", "sec", "ss", "sekunde"),
}


def spelled_out(text: str, column: Column) -> str:
    """Return a stamp such as 2024021423 as 2024-02-14 23:00:00, and any other text in lower case."""
    text, unit = text.lower(), (column.unit or "").lower()
    if unit in ("hhmm", "hhmmss") and text.isdecimal():
        return ":".join(re.findall("..", text.zfill(len(unit))))
    # A header's own unit says that it counts, as the seconds since 1970 do.
    counts = column.unit_as("s") and (not column.stated or len(text) < 10)
    if counts or not (compact := _COMPACT.fullmatch(text)):
        return text
    year, month, day, hour, minute, second, zone = compact.groups()
    return f"{year}-{month}-{day}" + (f" {hour}:{minute or '00'}:{second or '00'}{zone}" if hour else "")


def is_stamp(text: str) -> bool:
    """Tell whether text from `spelled_out` is a clock time, a date or both."""
    match = _STAMP.fullmatch(text)
    return bool(match and (match["date"] or match["first"]))


def part_columns(columns: list[Column]) -> dict[str, Column]:
    """Return the columns that are headed year, month, day, hour and so on."""
    found: dict[str, Column] = {}
    for column in columns:
        name = " ".join(column.words if column.stated else words(re.sub(r"\(.*\)|\[.*\]", "", column.label)))
        part = next((part for part, names in PARTS.items() if name in names), None)
        if part := ("minute" if "hour" in found else "month") if name == "mm" else part:
            found.setdefault(part, column)
    return found


def from_parts(table: Table, parts: dict[str, Column], date_column: Column | None, timezone: str | None) -> Array:
    """Return the seconds since 1970, for columns of hours and so on with either those of a date or `date_column`."""
    numbers = {}
    for (part, column), highest in ((entry, _HIGHEST[entry[0]]) for entry in parts.items()):
        numbers[part] = values = table.values(replace(column, unit=None), "1", has_codes=False)
        is_whole = (values % 1 == 0) | (part not in ("year", "month", "day"))
        table.refuse(~((values >= 0) & (values <= highest) & is_whole), column, f"is not a {part} from 0 to {highest}.")
    seconds = sum(numbers.get(part, 0.0) * size for part, size in (("hour", 3600.0), ("minute", 60.0), ("second", 1.0)))
    if date_column:
        dates = [text.removesuffix(" 00:00:00") for text in _texts(table, date_column)]
    else:
        year = numbers.get("year", np.full(len(table.rows), 2000 if _has_leap_day(numbers) else 2001))
        if "year" not in numbers:
            year = year + np.cumsum(np.diff(numbers["month"], prepend=0) == -11)
        dates = [f"{y:02.0f}-{m:.0f}-{d:.0f}" for y, m, d in zip(year, numbers["month"], numbers["day"], strict=True)]
    column = date_column or replace(parts["day"], unit="yyyy-mm-dd")
    return passed(table, column, _days(table, column, dates, bool(timezone)), np.zeros(len(dates)) + seconds, timezone)


def _has_leap_day(numbers: dict[str, Array]) -> bool:
    return bool(((numbers["month"] == 2) & (numbers["day"] == 29)).any())


def _texts(table: Table, column: Column) -> list[str]:
    return [spelled_out(as_text(cell), column) for cell in table.cells(column)]


def from_stamps(table: Table, column: Column, date_column: Column | None, timezone: str | None) -> tuple[Array, bool]:
    """Return seconds, for a column of clock times or dates and perhaps another of dates, and whether they are local."""
    texts = _texts(table, column)
    if date_column:
        dates = _texts(table, date_column)
        texts = [f"{date.removesuffix(' 00:00:00')} {text}" for date, text in zip(dates, texts, strict=True)]
    stamps = [_STAMP.fullmatch(text) or _NO_STAMP for text in texts]
    is_bad = [not (stamp["date"] or stamp["first"]) for stamp in stamps]
    table.refuse(is_bad, column, "is not a time like 13:05:00 or 2024-03-01 13:05:00.")
    for part in ("date", "zone"):
        unlike_first = [bool(stamp[part]) != bool(stamps[0][part]) for stamp in stamps]
        table.refuse(unlike_first, column, f"is written unlike the first row. Give a {part} in all rows or in none.")
    table.refuse([bool(s["half"]) and int(s["first"]) > 12 for s in stamps], column, "is not on a 12-hour clock.")
    in_minutes = _counts_minutes(table, column, stamps)
    seconds = np.array([_seconds(stamp, in_minutes) for stamp in stamps])
    if stamps[0]["date"]:
        table.refuse([int(s["first"] or 0) > 24 for s in stamps], column, "is not a time of day.")
        days = _days(table, date_column or column, [stamp["date"] for stamp in stamps], bool(timezone))
        # The first day's seconds are taken off apart from the rest, which keeps a fraction of a second exact.
        whole = passed(table, column, days, np.floor(seconds), None if stamps[0]["zone"] else timezone)
        return whole - whole[0] + seconds % 1, not (stamps[0]["zone"] or timezone)
    if timezone:
        raise table.error("it has no dates, so a time zone cannot tell when its clock was changed.", column)
    steps = np.diff(seconds, prepend=seconds[0])
    midnights = (steps <= -DAY / 2) & (steps > -DAY)  # a shorter step back is disorder, which the caller refuses
    return np.asarray(seconds + DAY * np.cumsum(midnights & (not in_minutes)), dtype=float), False


def _counts_minutes(table: Table, column: Column, stamps: list[re.Match[str]]) -> bool:
    """Tell whether 12:30 is minutes and seconds. It is a time of day unless it looks like a stopwatch's."""
    short = [stamp for stamp in stamps if not (stamp["third"] or stamp["date"] or stamp["half"])]
    unit = (column.unit or "").lower()
    if not short or "h:m" in unit or unit == "hhmm" or unit in ("h", "hr", "hours"):
        return False
    if "m:s" in unit or unit in ("min", "minutes"):
        return True
    starts_at_zero = int(short[0]["first"]) == 0
    if starts_at_zero or column.unit_as("s") or any(int(s["first"]) > 24 or s["fraction"] for s in short):
        raise table.error(
            f"is {short[-1][0]!r} hours and minutes, or minutes and seconds? "
            f"Say which with columns={{{column.label!r}: 'hh:mm'}} or 'mm:ss'.",
            column,
        )
    return False


def _seconds(stamp: re.Match[str], in_minutes: bool) -> float:
    first, second, third = (int(stamp[part] or 0) for part in ("first", "second", "third"))
    fraction = float(f"0.{stamp['fraction'] or 0}")
    if stamp["half"]:
        first = first % 12 + 12 * (stamp["half"] == "p")
    if stamp["third"]:
        seconds = 3600 * first + 60 * second + third + fraction
    else:
        seconds = (60 * first + second + fraction) * (1 if in_minutes else 60)
    if zone := re.search(r"([-+])(\d\d):?(\d\d)?", stamp["zone"] or ""):
        seconds -= int(f"{zone[1]}1") * (3600 * int(zone[2]) + 60 * int(zone[3] or 0))
    return seconds


def _days(table: Table, column: Column, dates: list[str], is_exact: bool) -> Any:
    """Return numpy dates, if every order of day, month and year that fits gives the same steps."""
    if column.unit and TIME_FORMAT.fullmatch(column.unit) and "y" in column.unit.lower():
        orders = ["".join(dict.fromkeys(re.findall("[dmy]", column.unit.lower())))]
    elif re.fullmatch(r"\d\d?\.\d\d?\.\d+", dates[0]):  # nobody writes the month first with dots
        orders = ["dmy"]
    else:
        orders = ["ymd", "dmy", "mdy"]
    readings = []
    for order in orders:
        ordinals = {date: _ordinal(date, order) for date in set(dates)}
        readings.append(np.array([ordinals[date] for date in dates]))
    table.refuse(min(map(np.isnan, readings), key=np.sum), column, "is not a date, or is written unlike the others.")
    readings = [reading for reading in readings if not np.isnan(reading).any()]
    days = [reading - reading[0] for reading in readings]
    days = readings if is_exact else days  # a time zone needs the date itself
    if doubtful := [int(np.argmax(other != days[0])) for other in days if (other != days[0]).any()]:
        raise table.error(
            f"the order of day, month and year in {dates[doubtful[0]]!r} is unclear. Write dates like 2024-03-01, "
            f"or say it with columns={{{column.label!r}: 'dd/mm/yyyy'}} or 'mm/dd/yyyy'.",
            column,
            doubtful[0],
        )
    return (readings[0] - dt.date(1970, 1, 1).toordinal()).astype(int).astype("M8[D]")


def _ordinal(date: str, order: str) -> float:
    parts = dict(zip(order, re.findall(r"\w+", date), strict=False))
    try:
        month = int(parts["m"]) if parts["m"].isdigit() else _MONTHS.index(parts["m"][:3]) + 1
        year = int(parts["y"]) + {2: 2000, 4: 0}[len(parts["y"])]
        return dt.date(year, month, int(parts["d"])).toordinal()
    except (KeyError, ValueError):
        return np.nan
