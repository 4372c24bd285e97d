"""A table of measured bubble points, densities and viscosities."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refoil import signals
from refoil.checks import P_MAX, T_MAX, T_MIN, Array
from refoil.errors import InputError
from refoil.files.headers import Column
from refoil.files.layout import read_table
from refoil.files.quantities import SI_UNITS, Meaning, meaning
from refoil.files.table import Table, list_rows

_LIMITS = {  # wide enough for any liquid of refrigerant and oil, and narrow enough to catch a wrong unit
    "T": (T_MIN, T_MAX),
    "p": (0.0, 5 * P_MAX),
    "w": (0.0, 1.0),
    "x": (0.0, 1.0),
    "density": (100.0, 3000.0),
    "viscosity": (1e-6, 1e6),
    "kinematic_viscosity": (1e-9, 1e3),
}
_FRACTIONS = ("w", "x")
_ROUNDING = 0.002


@dataclass(frozen=True, eq=False)
class Measurements:
    """Read-only arrays in SI units, one entry a row, or None for a column that the table lacks.

    There is always `T` (K), and either the refrigerant's mass fraction `w` or its mole fraction `x`; these have no
    gaps. `p` (Pa, absolute), `density` (kg/m3), `viscosity` (Pa s) and `kinematic_viscosity` (m2/s) are NaN where a
    cell is blank. `rows` are the row numbers in the file, and `notes` say what was skipped or ignored.
    """

    T: Array
    rows: NDArray[np.int64]
    p: Array | None = None
    w: Array | None = None
    x: Array | None = None
    density: Array | None = None
    viscosity: Array | None = None
    kinematic_viscosity: Array | None = None
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)


@signals.watched
def read_measurements(source: Any, *, columns: Mapping[str, str] | None = None) -> Measurements:
    """Read a CSV, TSV or xlsx file, a pandas DataFrame or a mapping of header to values.

    `columns` maps a header to its unit ("degC"), to what it should have said ("oil mass fraction [%]"), or to
    "ignore". Of a mass and a mole fraction, the mass fraction is read: it does not rest on the oil's molar mass.
    """
    table = read_table(source, _count_quantities, columns, "T [degC], p [bar], refrigerant [wt%]")
    table.columns = [column.without_watts() for column in table.columns]
    chosen = _choose_columns(table)
    table.keep_data([column for candidates in chosen.values() for column in candidates])
    arrays = {what.quantity: _read_quantity(table, what, candidates) for what, candidates in chosen.items()}
    rows = np.array([row.number for row in table.rows], dtype=np.int64)
    for array in (rows, *arrays.values()):
        array.flags.writeable = False
    _note_ignored(table, [candidates[0] for candidates in chosen.values()])
    return Measurements(rows=rows, notes=tuple(table.notes), **arrays)


def _count_quantities(columns: list[Column]) -> int:
    return len({what.quantity for column in columns if (what := meaning(column))})


def _choose_columns(table: Table) -> dict[Meaning, list[Column]]:
    found: dict[Meaning, list[Column]] = {}
    for column in table.columns:
        if what := meaning(column):
            found.setdefault(what, []).append(column)
        elif column.stated and column.name != "ignore":
            raise table.error(
                f"columns= must say what it is, like 'T [degC]' or 'oil mass fraction [%]', not {column.name!r}. "
                f"Choose from {', '.join(SI_UNITS)} and ignore.",
                column,
            )
    found = {what: [c for c in candidates if c.stated] or candidates for what, candidates in found.items()}
    chosen = {what: candidates for what, candidates in found.items() if what.quantity not in (*_FRACTIONS, "fraction")}
    if Meaning("T") not in chosen:
        raise _missing(table, "temperature", "T [degC]")
    if len(chosen) == 1:
        raise _missing(table, "pressure, density or viscosity", "p [bar]")
    if not (fractions := [what for what in found if what not in chosen]):
        raise _missing(table, "composition", "refrigerant mass fraction [%]")
    best = min(fractions, key=lambda what: (not found[what][0].stated, bool(what.question), what.quantity, what.of_oil))
    if best.question:
        column = found[best][0]
        raise table.error(
            f"{best.question} Say which in the header or with columns={{{column.label!r}: 'refrigerant mass fraction'}}"
            " (or 'refrigerant mole fraction', 'oil mass fraction', 'oil mole fraction'; add ' [%]' for per cent).",
            column,
        )
    return {**chosen, best: found[best]}


def _missing(table: Table, what: str, example: str) -> InputError:
    return InputError(
        f"{table.where} has no {what} among its columns {table.labels()}. "
        f"Give it a header like {example!r}, or say which it is with columns={{HEADER: {example!r}}}."
    )


def _read_quantity(table: Table, what: Meaning, candidates: list[Column]) -> Array:
    column, unit = candidates[0], SI_UNITS[what.quantity]
    values = table.values(column, unit)
    for twin in candidates[1:]:  # the same readings in a second unit do no harm
        if not np.allclose(table.values(twin, unit), values, rtol=2e-4, atol=0.0, equal_nan=True):
            raise table.error(
                f"it differs from {column.label!r}, and both are {what.quantity}. "
                f"Remove one, or give columns={{{twin.label!r}: 'ignore'}}.",
                twin,
            )
    low, high = _LIMITS[what.quantity]
    remedy = "Check the value and the column's unit"
    if what.quantity in _FRACTIONS:
        values = _round_to_pure(table, column, values)
        remedy = f"If it is in per cent, write [%] in the header or give columns={{{column.label!r}: '%'}}"
    table.refuse((values < low) | (values > high), column, f"is outside {low:g} to {high:g} {unit}. {remedy}.")
    blank = np.isnan(values)
    if what.quantity in ("T", *_FRACTIONS):
        table.refuse(blank, column, "is blank. Fill it in, or remove the row.")
    elif blank.any():
        rows = list_rows(map(table.number, np.flatnonzero(blank)))
        table.notes.append(f"{column.label!r} is blank in {rows}.")
    return 1 - values if what.of_oil else values


def _round_to_pure(table: Table, column: Column, fractions: Array) -> Array:
    """Return fractions with those a hair past 0 or 1, as points read from a plot are, set to 0 or 1."""
    pure = np.clip(fractions, 0.0, 1.0)
    close = (pure != fractions) & (np.abs(pure - fractions) <= _ROUNDING)
    if close.any():
        rows = list_rows(map(table.number, np.flatnonzero(close)))
        table.notes.append(f"{column.label!r} is just outside 0 to 1 in {rows}, and was read as the pure liquid.")
    return np.where(close, pure, fractions)


def _note_ignored(table: Table, used: list[Column]) -> None:
    ignored = [c for c in table.columns if c not in used and (c.label or any(cell != "" for cell in table.cells(c)))]
    if ignored:
        labels = ", ".join(repr(column.label) if column.label else f"number {column.index + 1}" for column in ignored)
        table.notes.append(f"Ignored the column{'s' * (len(ignored) > 1)} {labels}.")
    for column in ignored:
        if column.words in (["oil"], ["refrigerant"]) and column.unit is None:
            names = {cell for cell in table.cells(column) if isinstance(cell, str)} - {"", "none"}
            if len(names) > 1:
                table.notes.append(
                    f"{column.label!r} holds {len(names)} different names, yet all rows are read as one pair."
                )
