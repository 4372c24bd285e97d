"""Finding the table in a file as someone saved it: its sheet, delimiter, header and row of units."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import islice, takewhile
from typing import Any, NamedTuple, TypeAlias

from refoil.errors import InputError, unknown
from refoil.files.cells import Cell, Row, column_rows, is_value, text_rows, workbook_sheets
from refoil.files.conventions import explained, with_header
from refoil.files.headers import Column, bare_unit, is_unit, named, read_header, restate
from refoil.files.plain import plain_table
from refoil.files.table import Table, is_blank, is_number
from refoil.files.text import MAX_BYTES, decode, read_bytes, shorten

Recognizer: TypeAlias = Callable[[list[Column]], int]
"""Counts the kinds of wanted column in a row that may be the header."""

MAX_TITLE_ROWS = 200
MAX_COLUMNS = 1000
MAX_HEADER_ROWS = 4
MAX_PLAIN_BYTES = 500_000_000
LEAST_BYTES = 100_000  # a shorter table is read cell by cell before pandas is imported
_HEAD = 2_000_000  # characters in which the header is looked for
_CHANNEL = re.compile(r"\d+ ?(<[^>]*>|\([^\d)][^)]*\)).*")  # a header such as "101 <shell> (C)"


class _Header(NamedTuple):
    """A header that was found. Of several ways to split a file, the one with the highest `quality` is right."""

    quality: tuple[int, int]
    columns: list[Column]
    rows: list[Row]


def read_table(source: Any, recognize: Recognizer, statements: Mapping[str, str] | None, example: str) -> Table:
    """Return the table in a file, a DataFrame or a mapping. `example` is a header, shown if none is found."""
    statements = {} if statements is None else statements
    if not isinstance(statements, Mapping) or not all(isinstance(s, str) for pair in statements.items() for s in pair):
        raise InputError(f"columns = {shorten(statements)} must map headers to text, like {{'T': 'degC'}}.")
    if isinstance(source, str | os.PathLike):
        table = _table_in_file(source, lambda columns: recognize(restate(columns, statements)), example)
    elif hasattr(source, "items"):
        header, rows = column_rows(source)
        units = [rows.pop(0)] if rows and _is_units_row(rows[0]) else []
        table = Table("The table", _columns(header, *units), rows)
    else:
        raise InputError(f"{shorten(source)} is not a path, a DataFrame or a mapping of headers to values.")
    for header_name in statements:
        if not named(table.columns, header_name):
            raise InputError(f"{table.where}: {unknown('column', header_name, (c.label for c in table.columns))}")
    table.columns = restate(table.columns, statements)
    return table


def _table_in_file(path: str | os.PathLike[str], recognize: Recognizer, example: str) -> Table:
    data, where = read_bytes(path, MAX_PLAIN_BYTES), str(path)
    too_large = InputError(f"{where} is larger than the limit of {MAX_BYTES / 1e6:g} MB for all but plain numbers.")
    if len(data) > MAX_BYTES and (data.startswith(b"PK") or b"\0" in data[:4096]):
        raise too_large
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{where} is an xls workbook, or has a password. Save it as plain xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        sheets = workbook_sheets(data, where)
        found = {name: header for name, rows in sheets.items() if (header := _find_header(rows, recognize))}
        if found:
            name = max(found, key=lambda name: min(found[name].quality[1], 2))
            table = _table_under(found[name], sheets[name], where, None)
            if others := [repr(other) for other, rows in sheets.items() if rows and other != name]:
                table.notes.append(f"Read the sheet {name!r}, and not {', '.join(others)}.")
            return table
    else:
        if plain := len(data) >= LEAST_BYTES and _plain(data, recognize, where):
            return plain
        if len(data) > MAX_BYTES:
            raise too_large
        if not (text := decode(data, where)).strip():
            raise InputError(f"{where} is empty.")
        if split := _find_delimiter((text := with_header(text))[:_HEAD], recognize, where):
            header, delimiter = split
            return _table_under(header, list(text_rows(text, delimiter, where)), where, delimiter)
    raise InputError(
        f"{where} has no known header with rows of data under it in its first {MAX_TITLE_ROWS} rows. "
        f"Write one like {example!r}, or say what each column is with columns={{HEADER: MEANING}}."
    )


def _plain(data: bytes, recognize: Recognizer, where: str) -> Table | None:
    """Return the table if it is all numbers, having decoded no more than its head."""
    head = data[:LEAST_BYTES].rpartition(b"\n")[0]
    if not head or b"\0" in head or b"\r" in head.replace(b"\r\n", b"").rstrip():
        data = decode(data, where).encode()
        head = data[:LEAST_BYTES].rpartition(b"\n")[0]
    if not (split := _find_delimiter(text := with_header(decode(head, where)), recognize, where)):
        return None
    header, delimiter = split
    first = list(islice(text_rows(text, delimiter, where), MAX_TITLE_ROWS + 1))
    return plain_table(_table_under(header, first, where, delimiter), data)


def _find_delimiter(text: str, recognize: Recognizer, where: str) -> tuple[_Header, str] | None:
    found: list[tuple[_Header, str]] = []
    errors: list[InputError] = []
    for delimiter in "\t;,| ":
        if delimiter in text and not (delimiter == " " and (found or errors)):
            try:
                if header := _find_header(text_rows(text, delimiter, where), recognize):
                    found.append((header, delimiter))
            except InputError as error:
                errors.append(error)
    if errors and not found:
        raise errors[0]
    return max(found, key=lambda split: split[0].quality, default=None)


def _find_header(rows: Iterable[Row], recognize: Recognizer) -> _Header | None:
    """Return the last row before the data that names two wanted columns or, to say what it lacks, one."""
    candidate: list[Row] = []
    score, incomplete = 0, None
    for row in islice(rows, MAX_TITLE_ROWS):
        values = sum(is_value(cell) and not _CHANNEL.fullmatch(str(cell)) for cell in row.cells)
        if _continues(candidate, row, score, recognize):
            candidate.append(row)
            score = recognize(_columns(*candidate))
        elif values > 1 or (values and score > 1 and len(row.cells) > 1 and is_value(row.cells[0])):
            if score > 1:
                return _Header((values, score), _columns(*candidate), candidate)
            if score and (not incomplete or len(candidate[0].cells) > len(incomplete.columns)):
                incomplete = _Header((0, score), _columns(*candidate), candidate)
        elif 1 < len(row.cells) <= MAX_COLUMNS:
            row_score = recognize(_columns(row))
            if row_score >= min(score, 2):
                candidate, score = [row], row_score
    return incomplete


def _continues(header: list[Row], row: Row, score: int, recognize: Recognizer) -> bool:
    """Tell whether a row is part of the header above it: its units, or notes such as "Avg" in most of its columns."""
    if len(header) == 1 and _is_units_row(row):
        return True
    if not score or not 0 < len(header) < MAX_HEADER_ROWS or len(row.cells) != len(header[0].cells):
        return False
    filled = [cell for cell in row.cells if not is_blank(cell)]
    is_remark = row.cells[0] != "" and len(filled) == 1
    return not (is_remark or any(map(is_value, filled))) and recognize(_columns(row)) < min(score, 2)


def _filled(row: Row) -> list[Cell]:
    """Return a row's cells, but for those that could say "no unit"."""
    return [cell for cell in row.cells if cell not in ("", "-", "1", 1.0)]


def _units_in(row: Row) -> int:
    return sum(is_unit(bare_unit(str(cell))) for cell in _filled(row))


def _is_units_row(row: Row) -> bool:
    filled = _filled(row)
    is_calendar = {"month", "mo"} & {str(cell).lower() for cell in filled}  # Year, Day and Hour also spell units
    units = 0 if is_calendar else _units_in(row)
    return units > 0 and 2 * units >= len(filled) and not any(is_value(c) and not is_unit(str(c)) for c in filled)


def _columns(header: Row, *under: Row) -> list[Column]:
    units = max(filter(_units_in, under), key=_units_in, default=None)
    below = dict(enumerate("1" if cell == 1.0 else str(cell) for cell in units.cells)) if units else {}
    return [read_header(index, str(cell), below.get(index, "")) for index, cell in enumerate(header.cells)]


def _is_prose(row: Row) -> bool:
    return not is_value(row.cells[0]) and not any(map(is_number, row.cells))


def _table_under(header: _Header, rows: list[Row], where: str, delimiter: str | None) -> Table:
    above = [row for row in rows[:MAX_TITLE_ROWS] if row.number < header.rows[0].number]
    below = list(takewhile(lambda row: row.number > header.rows[-1].number and _is_prose(row), reversed(rows)))
    table = Table(where, explained(header.columns, [*above, *below]), rows, delimiter, above=above)
    table.skip("above the header", lambda row: row.number < header.rows[0].number)
    if len(below) > 1:  # a single such row may be one of data, gone wrong
        table.skip("text below the table", lambda row: row.number >= below[-1].number)
    table.rows = [row for row in table.rows if row not in header.rows]
    table.skip("the header again", lambda row: any(row.cells == own.cells for own in header.rows))
    return table
