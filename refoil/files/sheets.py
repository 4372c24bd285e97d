"""A compressor maker's export: coefficients or rating points, and the notes around them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from refoil.checks import Array
from refoil.errors import InputError, unknown, warn
from refoil.files.cells import Row, text_rows, workbook_sheets
from refoil.files.headers import Column, is_unit, read_header, words
from refoil.files.layout import read_table
from refoil.files.numbers import parse_number
from refoil.files.text import FilePath, decode, read_bytes
from refoil.files.units import convert, fits

MAX_BYTES = 5_000_000
OUTPUTS = {"mass_flow": "kg/s", "power": "W", "capacity": "W"}

_SUCTION, _DISCHARGE = r"evap|verdampf|\b(sst|t ?[eo0])\b|suction (dew|sat)", r"cond|verfl|\b(sdt|t ?c)\b|discharge"
_HIGH_PRESSURE, _SPEED = r"(high|discharge|cooler) pressure|\bp ?(hp|d|gc|high)\b", r"speed|frequen|drehzahl|^[nf]$"
_NOTES = {  # each field's words, and its unit
    "superheat": (r"superheat|\bsh\b", "delta_K"),
    "gas_temperature": (r"(suction|suct|return) gas(?! superheat)|\brgt\b", "K"),
    "subcooling": (r"subc", "delta_K"),
    "speed": (_SPEED, "1/s"),
    "suction_range": (_SUCTION, "K"),
    "discharge_pressure_range": (_HIGH_PRESSURE, "Pa"),
    "discharge_range": (_DISCHARGE, "K"),
}
_VARIABLES = {"S": r"t_?[oe0]|sst|s", "D": r"t_?c|sdt|p_?(hp|d|gc)|d", "N": r"[nf]|rpm|speed"}
_QUANTITY = re.compile(r"(?<![\w,])([-+]?\d+(?:[.,]\d+)?) ?((?:° ?)?[A-Za-z]+(?: ?\([ag]\))?|%|1/\w+)?")
_UNIT_OF_NOTE = {
    "suction_range": "temperature_unit",
    "discharge_pressure_range": "pressure_unit",
    "speed": "speed_unit",
}

Notes = dict[str, str]


class _Line(NamedTuple):
    """One polynomial."""

    quantity: str
    unit: str
    coefficients: list[float]
    notes: Notes


class Sheet(NamedTuple):
    fields: dict[str, Any]
    """Those of a `CompressorMap` that the file states."""
    points: dict[str, Array]
    """Of a table, in SI units: the outputs, S, N, and D or p. Empty if the file has coefficients."""


def read_sheet(path: FilePath, model: str | None, columns: Mapping[str, str] | None) -> Sheet:
    rows, mark = _rows(path)
    if lines := _lines(rows, mark, str(path)) or _lines(_turned(rows), mark, str(path)):
        return Sheet(_polynomials(_of_model(lines, model, str(path)), str(path)), {})
    example = "T evap [degC], T cond [degC], mass flow [kg/h], power [W]"
    table = read_table(path, lambda found: len(set(map(_meaning, found)) - {""}) // 2, columns, example)
    used = {_meaning(column): column for column in reversed(table.columns) if _meaning(column)}
    if not ({"S", "power"} <= used.keys() and used.keys() & {"D", "p"} and used.keys() & {"mass_flow", "capacity"}):
        raise InputError(f"{path} has neither coefficients nor columns like {example}, but {table.labels()}.")
    table.keep_data(list(used.values()))
    units = OUTPUTS | {"S": "K", "D": "K", "p": "Pa", "N": "1/s"}
    points = {name: table.values(column, units[name]) for name, column in used.items()}
    whole = np.isfinite(list(points.values())).all(axis=0)  # beyond its envelope a sheet is blank
    return Sheet(_fields(dict(_notes(table.above)))[0], {name: values[whole] for name, values in points.items()})


def _rows(path: FilePath) -> tuple[list[Row], str]:
    """Return the rows as split in the way that gives the most numbers, and their decimal mark."""
    data, ways = read_bytes(path, MAX_BYTES), list[list[Row]]()
    if data.startswith(b"PK\x03\x04"):
        ways += workbook_sheets(data, str(path)).values()
    else:
        text = decode(data, str(path))
        marks = [each for each in ";\t" if text.count(each) >= 9] or [","]
        ways += [list(text_rows(text, delimiter, str(path))) for delimiter in marks]
    choices = [(rows, mark) for rows in ways for mark in ".,"]
    counts = [sum(_number(cell, mark) is not None for row in rows for cell in row.cells) for rows, mark in choices]
    return choices[int(np.argmax(counts))] if choices else ([], ".")


def _number(cell: Any, mark: str) -> float | None:
    """Coefficients have no separators of thousands."""
    return cell if isinstance(cell, float) else None if (set(".,") - {mark}) & set(cell) else parse_number(cell, mark)


def _meaning(column: Column) -> str:
    name = " ".join(column.words if column.stated else words(column.label))
    for meaning, pattern, unit in (
        ("mass_flow", r"", "kg/s"),
        ("", r"heating|reject|condenser|\bqc\b", "W"),
        ("capacity", r"capacity|cooling|kälte|^q|btu", "W"),
        ("power", r"power|input|watts|aufnahme|^p ?(el?)?\b", "W"),
        ("p", _HIGH_PRESSURE, "Pa"),
        ("S", _SUCTION, "K"),
        ("D", _DISCHARGE.replace("discharge", "discharge (dew|sat)"), "K"),
        ("N", _SPEED.replace("$", r"\b") + "|rpm|hz", "1/s"),
    ):
        if re.search(pattern, name) and (column.unit_as(unit) or (pattern and column.unit is None and len(name) > 1)):
            return meaning
    return "mass_flow" if re.search("mass ?flow", name) else ""


def _notes(rows: Iterable[Row]) -> Iterator[tuple[str, str]]:
    for row in rows:
        key, *rest = (str(cell) for cell in row.cells if cell != "")
        key, colon, value = key.partition(":") if not key.startswith("y =") else ("formula", "", key)
        if value or rest or colon:
            yield key, " ".join([value, *rest]).strip()


def _lines(rows: list[Row], mark: str, where: str) -> list[_Line]:
    """Return the rows that are a quantity's name and then ten numbers or more, each with the notes that hold for it."""
    lines, header = [], list[str]()
    prose = [row for row in rows if sum(_number(cell, mark) is not None for cell in row.cells) < 5]
    notes = dict(reversed(list(_notes(prose))))  # a note that is given only below holds too
    for row in rows:
        numbers = [_number(cell, mark) for cell in row.cells]
        first = next((k for k, cell in enumerate(header) if re.fullmatch(r"(?i)[a-z] ?0?[01]", cell)), None)
        start = first or next((k for k, number in enumerate(numbers) if number is not None), 0)
        own = {key: str(cell) for key, cell in zip(header[:start], row.cells, strict=False) if key}
        label = own.get("quantity") or " ".join(str(cell) for cell in row.cells[:start])
        column = read_header(0, label.replace("_", " "), next((own[key] for key in own if key.lower() == "unit"), ""))
        if sum(number is not None for number in numbers[start:]) < 5 or not start:
            header = [str(cell) for cell in row.cells] if len(row.cells) > 10 else header
            notes = notes | dict(_notes([row]))
        elif (quantity := _meaning(column)) in OUTPUTS:
            given = [number for number, cell in zip(numbers[start:], row.cells[start:], strict=True) if cell != ""]
            if None in given or len(given) < 10 or not column.unit_as(OUTPUTS[quantity]):
                raise InputError(f"{where}, row {row.number}: {label!r} needs a unit, and ten coefficients or more.")
            lines.append(_Line(quantity, str(column.unit), [each or 0.0 for each in given], notes | own))
    return lines


def _turned(rows: list[Row]) -> list[Row]:
    """Return the rows with a block that has a coefficient in each turned about its diagonal."""
    block = [k for k, row in enumerate(rows) if re.fullmatch(r"(?i)c ?\d\d?", str(row.cells[0]))]
    if len(block) < 10 or not block[0]:
        return []
    head = block[0] - 1
    columns = list(zip(*(rows[k].cells for k in (head, *block)), strict=False))[1:]
    return [*rows[:head], *(Row(rows[head].number, list(cells)) for cells in columns), *rows[block[-1] + 1 :]]


def _of_model(lines: list[_Line], model: str | None, where: str) -> list[_Line]:
    names = [next((v for key, v in line.notes.items() if "model" in words(key)), "") for line in lines]
    if model is None and len(set(names)) > 1:
        raise InputError(f"{where} has several compressors. Give one as model=: {', '.join(dict.fromkeys(names))}.")
    fitting = {name for name in names if model is None or set(words(model)) <= set(words(name))}
    if len(fitting := fitting & {model} or fitting) != 1:
        raise InputError(f"{where}: {unknown('model', model, names)}")
    return [line for line, name in zip(lines, names, strict=True) if name in fitting]


def _quantities(text: str, unit: str) -> Iterator[tuple[float, str]]:
    """Yield each number of that kind in a note, in `unit` and with its own. One may lend its unit to the others."""
    found = [(number, own if is_unit(own) else "") for number, own in _QUANTITY.findall(text)]
    units = (*(own for _, own in found), *re.findall(r"[\[(](.*?)[\])]", text))
    shared = next(filter(is_unit, units), "")
    for number, own in found:
        if (written := own or shared) and fits(written, unit):
            yield float(convert(float(number.replace(",", ".")), written, unit)), written


def _subject(text: str) -> str:
    return next((name for name, (pattern, _) in _NOTES.items() if re.search(pattern, " ".join(words(text)))), "")


def _fields(notes: Notes) -> tuple[dict[str, Any], float | None]:
    """Return the fields that the notes state, and the one speed that they are for."""
    fields: dict[str, Any] = {}
    found: dict[str, list[float]] = {}
    for key, value in notes.items():
        if words(key) in (["refrigerant"], ["kältemittel"]):
            fields["refrigerant"] = value
        if "reference" in words(key) and re.search("(?i)mean|mid", value):
            warn(
                "The sheet is over mean temperatures, and refoil reads dew points. With glide they differ.", UserWarning
            )
        for part in value.split(", ") if key != "formula" else ():
            name, text = _subject(key) or _subject(part), f"{key} {part}"
            for number, unit in _quantities(text, _NOTES[name][1]) if name else ():
                found.setdefault(name, []).append(number)
                fields |= {_UNIT_OF_NOTE[name]: unit} if name in _UNIT_OF_NOTE else {}
    speeds = found.pop("speed", [])
    fields |= {"speeds": (min(speeds), max(speeds))} if len(set(speeds)) > 1 else {}
    for name, numbers in found.items():
        if not name.endswith("range") or len(set(numbers)) > 1:
            fields[name] = (min(numbers), max(numbers)) if name.endswith("range") else numbers[0]
    return fields, speeds[0] if len(set(speeds)) == 1 else None


def _terms(formula: str, where: str) -> str:
    """Return a sheet's "y = c1 + c2*to + ..." as "1 + S + ..."."""

    def variable(match: re.Match[str]) -> str:
        if name := next((name for name, known in _VARIABLES.items() if re.fullmatch(known, match[0].lower())), None):
            return name
        raise InputError(f"{where}: what is {match[0]!r} in its formula? Give the formula as terms=, in S, D and N.")

    terms = [re.sub(r"(?i)^[a-z]\d+ ?\*?", "", term.strip()) or "1" for term in formula.partition("=")[2].split("+")]
    return " + ".join(re.sub(r"[A-Za-z]\w*", variable, term.replace("²", "^2").replace("³", "^3")) for term in terms)


def _polynomials(lines: list[_Line], where: str) -> dict[str, Any]:
    fields = _fields(lines[0].notes)[0]
    if formula := lines[0].notes.get("formula"):
        fields["terms"] = _terms(formula, where)
        if re.search(r"(?i)p_?(hp|d|gc)", formula):
            fields.setdefault("pressure_unit", "bar")
    by_speed: dict[float | None, dict[str, _Line]] = {}
    for line in lines:
        if by_speed.setdefault(_fields(line.notes)[1], {}).setdefault(line.quantity, line) is not line:
            raise InputError(
                f"{where} gives the {line.quantity.replace('_', ' ')} twice. Keep one, or say each one's speed."
            )
    speeds = sorted(by_speed, key=lambda speed: speed or 0.0)
    fields |= {"speeds": tuple(speeds)} if len(speeds) > 1 else {}
    for quantity in OUTPUTS:
        sets = [by_speed[speed][quantity] for speed in speeds if quantity in by_speed[speed]]
        if len(sets) == len(speeds) and any(sets[0].coefficients):  # a sheet fills what it lacks with zeros
            fields[f"{quantity}_unit"] = unit = sets[0].unit
            fields[quantity] = np.concatenate([convert(each.coefficients, each.unit, unit) for each in sets])
    return fields
