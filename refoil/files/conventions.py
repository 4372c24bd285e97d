"""What some kinds of file say about their columns outside the header, or leave unsaid."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from refoil.files.cells import Row
from refoil.files.headers import Column, is_unit, read_header, words

AXIS = "X_Value"  # LabVIEW's first column, whose meaning is stated above the table
_EPW_PREAMBLE = re.compile(r"LOCATION,.*\n(?:.*\n){0,20}?DATA PERIODS,.*", re.IGNORECASE)
_EPW_HEADER = "Year,Month,Day,Hour,Minute,Flags,Dry-bulb [degC],Dew-point [degC],Humidity [%],Pressure [Pa]" + "," * 25
_LEGEND = re.compile(r"([^:]+): .*\(([^()]+)\)")


def with_header(text: str) -> str:
    """Give an EnergyPlus weather file the header that it lacks. Each row keeps its number."""
    if preamble := _EPW_PREAMBLE.match(text):
        return "\n" * preamble[0].count("\n") + _EPW_HEADER + text[preamble.end() :]
    return text


def explained(columns: Sequence[Column], around: Sequence[Row]) -> list[Column]:
    """Give columns without a unit the one that a legend, or a row of units, states above or below the table."""
    legend, beside, axis = {}, dict[int, str](), ""
    for row in around:
        cells = [str(cell) for cell in row.cells]
        if entry := _LEGEND.fullmatch(",".join(cells).rstrip(",")):
            legend[entry[1]] = entry[2]
        if {"unit", "units"} & set(words(cells[0])):
            beside = dict(enumerate(cells[1:], 1))
        if cells[0] == "X_Dimension":
            axis = "".join(cells[1:2])

    def completed(column: Column) -> Column:
        if column.label == AXIS and axis == "Time":
            return replace(column, name="time", unit="s")
        if is_unit(unit := legend.get(column.label, "")):
            return replace(column, name=column.label, unit=unit)
        if column.unit is None and is_unit(unit := beside.get(column.index, "")):
            return read_header(column.index, column.label, unit)
        return column

    return list(map(completed, columns))
