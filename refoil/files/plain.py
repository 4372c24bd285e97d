"""A long table that holds nothing but numbers, read at pandas' speed. Any other goes cell by cell."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.files.cells import Cell, Row, text_rows
from refoil.files.headers import Column
from refoil.files.table import Table
from refoil.files.text import decode


class _Rows(Sequence[Row]):
    """The rows as written, which are only split if a message needs one."""

    def __init__(self, data: bytes, sample: Table, count: int) -> None:
        self._data, self._delimiter, self._sample, self._count = data, sample.delimiter or ",", sample.rows, count

    @cached_property
    def _lines(self) -> list[str]:
        return decode(self._data, "").split("\n")[self._sample[0].number - 1 :][: self._count]

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self[k] for k in range(self._count)[position]]
        if (position := range(self._count)[position]) < len(self._sample):
            return self._sample[position]
        return Row(self._sample[0].number + position, next(text_rows(self._lines[position], self._delimiter, "")).cells)

    def __iter__(self) -> Iterator[Row]:
        first = self._sample[0].number - 1
        return (Row(first + number, cells) for number, cells in text_rows("\n".join(self._lines), self._delimiter, ""))


@dataclass
class PlainTable(Table):
    numbers: Any = field(default=None, repr=False)
    """A DataFrame with a column for each of the table's."""

    def number(self, position: Any) -> int:
        return self.rows[0].number + int(position)

    def keep_data(self, used: Sequence[Column]) -> None:
        """Every row is data."""

    def cells(self, column: Column) -> list[Cell]:
        return ["" if value != value else value for value in self._numbers(column)[0].tolist()]

    def _numbers(self, column: Column) -> tuple[Array, dict[str, Any]]:
        if column.index not in self.numbers:
            return np.full(len(self.rows), np.nan), {}
        values = self.numbers[column.index].to_numpy()
        return values, {"": np.flatnonzero(~blank) if (blank := np.isnan(values)).any() else slice(None)}


def plain_table(sample: Table, data: bytes) -> PlainTable | None:
    """Return the whole table whose first rows are `sample`, if from those on `data` has only numbers."""
    marks, delimiter = sample.decimal_marks_anywhere, sample.delimiter
    if not sample.rows or delimiter is None:
        return None
    if len(marks) > 1 or (not marks and delimiter == ";") or marks == {delimiter}:
        return None
    import pandas as pd

    body = io.BytesIO(data.rstrip() if data[-3:].isspace() or data.endswith(b"\n\n") else data)
    for _ in range(sample.rows[0].number - 1):
        body.readline()
    try:
        numbers = pd.read_csv(
            body,
            sep=r"\s+" if delimiter == " " else delimiter,
            decimal="," if marks == {","} else ".",
            header=None,
            dtype=float,
            skip_blank_lines=False,
        )
    except ValueError:
        return None
    is_whole = np.isfinite(numbers.iloc[:, 0]).all() and (delimiter != " " or not numbers.isna().any(axis=None))
    if not is_whole or numbers.iloc[:, len(sample.columns) :].notna().any(axis=None):
        return None
    if delimiter == " " and numbers.shape[1] != len(sample.columns):
        return None
    rows = _Rows(data, sample, len(numbers))
    return PlainTable(sample.where, sample.columns, rows, delimiter, sample.notes, sample.above, numbers=numbers)
