"""A table's columns as numbers, with every bad cell reported and every skipped row noted."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from refoil.checks import Array
from refoil.errors import InputError
from refoil.files.cells import Cell, Row, is_value
from refoil.files.headers import Column, is_unit
from refoil.files.missing import is_missing
from refoil.files.numbers import parse_number, split_quantity
from refoil.files.text import shorten
from refoil.files.unit_names import parse_unit
from refoil.files.units import convert, fits, usual_units

_BLANK = re.compile(r"[-=]*|#?n[/.]?a\.?|nan|nat|<na>|null|none", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)|//")  # but #DIV/0! is a cell
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|median|std|stdev)[.:]?", re.IGNORECASE)


def is_blank(cell: Cell) -> bool:
    """Tell whether a cell is empty or says so, like "-" and "n/a"."""
    return isinstance(cell, str) and bool(_BLANK.fullmatch(cell))


def as_text(cell: Cell) -> str:
    """Return a cell as it would be typed: a workbook's 2024021422.0 without its decimal."""
    return f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_number(cell: Cell) -> bool:
    return _Reading.of(cell) is not None


def _cell(row: Row, column: Column) -> Cell:
    return row.cells[column.index] if column.index < len(row.cells) else ""


def list_rows(numbers: Iterable[int]) -> str:
    """Return "row 3" or "rows 3, 7-9"."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:20])
    count = sum(map(len, runs))
    return f"row{'s' * (count > 1)} {listed}" + (f", ... ({count} in all)" if len(runs) > 20 else "")


@dataclass
class Table:
    """The columns and the rows under a header. `notes` collects what was skipped or assumed."""

    where: str
    columns: list[Column]
    rows: Sequence[Row]
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    above: Sequence[Row] = ()
    """The rows over the header."""

    def error(self, message: str, column: Column, position: int | None = None) -> InputError:
        """Return an error about a column, or about its cell in the row at `position`."""
        row = "" if position is None else f", row {self.number(position)}"
        return InputError(f"{self.where}{row}, column {shorten(column.label)}: {message}")

    def number(self, position: Any) -> int:
        """Return the number that an editor shows for a row."""
        return self.rows[int(position)].number

    def first(self, column: Column) -> str:
        """Return a column's first cell as text."""
        return as_text(_cell(self.rows[0], column))

    def labels(self) -> str:
        """Return the headers, for a message."""
        return ", ".join(shorten(column.label) for column in self.columns[:20] if column.label)

    def cells(self, column: Column) -> list[Cell]:
        return [_cell(row, column) for row in self.rows]

    def skip(self, reason: str, is_skipped: Callable[[Row], bool]) -> None:
        """Drop rows, and say so."""
        if skipped := {row.number for row in self.rows if is_skipped(row)}:
            self.notes.append(f"Skipped {list_rows(sorted(skipped))}: {reason}.")
            self.rows = [row for row in self.rows if row.number not in skipped]

    def keep_data(self, used: Sequence[Column]) -> None:
        """Drop the rows that hold no data for the `used` columns, and refuse those that are out of line."""
        indices = {column.index for column in used}
        self.skip("comment", lambda row: _is_comment(str(row.cells[0]), may_be_label=0 not in indices))
        self.skip("text only", _is_remark)
        self.skip("summary", lambda row: any(isinstance(c, str) and _SUMMARY.fullmatch(c) for c in row.cells[:1]))
        self.skip("no values", lambda row: all(is_blank(row.cells[i]) for i in indices if i < len(row.cells)))
        if not self.rows:
            raise InputError(f"{self.where} has no rows of data under its header.")
        width = len(self.columns)
        overlong = [row.number for row in self.rows if any(cell != "" for cell in row.cells[width:])]
        if self.delimiter == " " and (uneven := [row.number for row in self.rows if len(row.cells) != width]):
            raise InputError(f"{self.where}, {list_rows(uneven)}: not {width} cells, as in the header. Save it as CSV.")
        if overlong and self.delimiter is not None:
            raise InputError(
                f"{self.where}, {list_rows(overlong)}: more cells than the header's {width}. "
                f"Give every column a header, and put quotes around a cell that holds {self.delimiter!r}."
            )
        if overlong:
            self.notes.append(f"Ignored the cells without a header in {list_rows(overlong)}.")

    def values(self, column: Column, unit: str, has_codes: bool = True) -> Array:
        """Return a column in `unit`, with NaN for blank cells and codes such as -999. A cell may carry its own unit."""
        written = self._header_unit(column, unit)
        numbers, cell_units = self._numbers(column)
        result = np.full(len(numbers), np.nan)
        for cell_unit, positions in cell_units.items():
            own = cell_unit or written or ("1" if fits("1", unit) else None)
            if own is None:
                example = usual_units(unit).split(" or ")[0]
                raise self.error(
                    f"the unit is missing. Write it in the header, like '{column.label} [{example}]', "
                    f"or give columns={{{column.label!r}: {example!r}}}.",
                    column,
                    positions[0] if len(cell_units) > 1 else None,
                )
            if cell_unit and not _cell_unit_agrees(cell_unit, written, unit):
                cell = shorten(self.cells(column)[positions[0]])
                raise self.error(f"{cell} is not a number in {written or usual_units(unit)}.", column, positions[0])
            self._check_gauge(column, own)
            result[positions] = convert(numbers[positions], own, unit)
        is_air = bool({"bulb", "drybulb", "dew"} & set(column.words))
        if has_codes and (coded := np.flatnonzero(is_missing(numbers, result, unit, is_air))).size:
            rows, result[coded] = list_rows(map(self.number, coded)), np.nan
            self.notes.append(f"In {rows}, {column.label!r} has a code for no reading, such as {numbers[coded[0]]:g}.")
        self.refuse(np.isinf(result), column, "is too large a number.")
        return result

    def refuse(self, is_bad: Any, column: Column, problem: str) -> None:
        """Raise for the first cell marked in `is_bad`, and list the other rows."""
        if (bad := np.flatnonzero(is_bad)).size:
            cell = _cell(self.rows[bad[0]], column)
            others = f" Likewise {list_rows(map(self.number, bad[1:]))}." if bad.size > 1 else ""
            raise self.error(f"{shorten(cell) if cell != '' else 'the cell'} {problem}{others}", column, bad[0])

    def _header_unit(self, column: Column, unit: str) -> str | None:
        if " or " in (column.unit or ""):
            raise self.error(f"is it in {column.unit}? Give one unit.", column)
        if column.unit is None or (written := column.unit_as(unit)) is None:
            try:
                convert(1.0, column.unit or unit, unit)
            except InputError as error:
                raise self.error(
                    f"{error} Mend the header, or give columns={{{column.label!r}: UNIT}}.", column
                ) from None
            return None
        return written

    def _check_gauge(self, column: Column, unit: str) -> None:
        says_gauge = {"g", "gauge", "gage", "rel", "relative"} & set(column.words)
        if says_gauge and not column.stated and fits(unit, "Pa") and convert(0.0, unit, "Pa") == 0:
            raise self.error(
                f"is this gauge or absolute pressure? Say it in the unit, like columns={{{column.label!r}: 'barg'}} "
                "or 'bara'.",
                column,
            )

    def _numbers(self, column: Column) -> tuple[Array, dict[str, Any]]:
        """Return a column's numbers, and the positions of those that are not blank by the unit in their cell."""
        cells = self.cells(column)
        readings = [_Reading.of(cell) for cell in cells]
        bad = [reading is None and not is_blank(cell) for reading, cell in zip(readings, cells, strict=True)]
        self.refuse(bad, column, "is not a number.")
        doubtful = [i for i, reading in enumerate(readings) if reading and reading.is_doubtful]
        decimal = self._decimal_mark(column, readings, doubtful) if doubtful else "."
        numbers = np.full(len(cells), np.nan)
        cell_units: dict[str, list[int]] = {}
        for position, reading in enumerate(readings):
            if reading:
                numbers[position] = reading.value(decimal)
                cell_units.setdefault(reading.unit, []).append(position)
        return numbers, cell_units

    def _decimal_mark(self, column: Column, readings: list[_Reading | None], doubtful: list[int]) -> str:
        """Decide whether 1,234 is about one or about a thousand: by its column, the table, then the delimiter."""
        cells = self.cells(column)
        written = {"," if "," in str(cells[i]) else "." for i in doubtful}
        marks = _decimal_marks(readings) or self.decimal_marks_anywhere
        marks = marks or written & {"," if self.delimiter == ";" else "."}
        if len(marks) != 1:
            raise self.error(
                f"{shorten(cells[doubtful[0]])} could have a decimal mark or a separator of thousands. "
                "Remove the separator, or add a zero after the decimals.",
                column,
                doubtful[0],
            )
        (decimal,) = marks
        if grouped := [self.number(i) for i in doubtful if decimal not in str(cells[i])]:
            mark = "," if decimal == "." else "."
            self.notes.append(f"Read {mark!r} as a separator of thousands in {column.label!r}, {list_rows(grouped)}.")
        return decimal

    @cached_property
    def decimal_marks_anywhere(self) -> set[str]:
        readings = (_Reading.of(cell) for row in self.rows[:1000] for cell in row.cells)
        return _decimal_marks(reading for reading in readings if reading and not reading.unit)


class _Reading(NamedTuple):
    """What a cell is worth with a decimal point and with a decimal comma."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""

    @classmethod
    def of(cls, cell: Cell) -> _Reading | None:
        if isinstance(cell, float):
            return cls(cell, cell)
        if parts := split_quantity(cell):
            reading = cls(parse_number(parts[0], "."), parse_number(parts[0], ","), parts[1])
            if reading[:2] != (None, None) and (not reading.unit or is_unit(reading.unit)):
                return reading
        return None

    @property
    def is_doubtful(self) -> bool:
        return None not in self[:2] and self.with_point != self.with_comma

    def value(self, decimal: str) -> float | None:
        first, second = self[:2] if decimal == "." else (self.with_comma, self.with_point)
        return second if first is None else first


def _decimal_marks(readings: Iterable[_Reading | None]) -> set[str]:
    return {"," if r.with_point is None else "." for r in readings if r and None in r[:2]}


def _cell_unit_agrees(cell_unit: str, header_unit: str | None, target: str) -> bool:
    if not fits(cell_unit, target):
        return False
    powers = parse_unit(cell_unit).powers
    return header_unit is None or powers in (parse_unit(header_unit).powers, (("percent", 1),))


def _is_comment(first_cell: str, may_be_label: bool) -> bool:
    return bool(_COMMENT.match(first_cell)) and not (may_be_label and re.fullmatch(r"# ?\d+", first_cell))


def _is_remark(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) == 1 and not is_value(filled[0])
