"""The name and the unit in a column's header: `T [K]`, `T_K`, `Temperature (°C)`, `p/MPa`, `psig`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace

from refoil.errors import InputError
from refoil.files.numbers import tidy
from refoil.files.unit_names import parse_unit
from refoil.files.units import fits

TIME_FORMAT = re.compile(
    r"(?i)(?=.*(?:yy|h:m|m:s))(?:[ymdhs]{1,4}[-./: T]){1,6}[ymdhs]{1,4}|hhmm(ss)?|yyyymmdd(hh(mm(ss)?)?)?"
)

_BRACKETS = re.compile(r"\[([^\]]*)\]|\{([^}]*)\}|\(((?:[^()]|\([^()]*\))*)\)")
_NOTE = re.compile(r"\([^()]*[:#][^()]*\)$")  # such as a logger's serial number
_CHANNEL = re.compile(r"^\d+(?= ?[<(])")
_TAG = re.compile(r"<([^>]*)>|LBL: ([^,)]*)")  # what the user has called a logger's channel
_SCALE_FACTOR = re.compile(r"10 ?(\^|\*\*|[⁻²³⁴⁵⁶⁹])|\b1e[-+]?\d|(\b|[x_])10{2,}(\b|_)", re.IGNORECASE)
# These spell units, but in T_in_K, p_d_bar or w/% they belong to the name.
_PART_OF_NAME = re.compile(r"(?i:in)[ _]|(?i:[dshcf]|min)_|w[ _/%]")


@dataclass(frozen=True)
class Column:
    """A column's place, its header as written, and the name and unit read from that or `stated` by the user."""

    index: int
    label: str
    name: str
    unit: str | None
    stated: bool = False

    @property
    def words(self) -> list[str]:
        return words(self.name)

    def unit_as(self, target: str) -> str | None:
        """Return the unit, spelled so that it converts to `target`, or None. In rho_kg_m3, an underscore divides."""
        if self.unit is None:
            return None
        spellings = (self.unit, self.unit.replace("_", "/", 1))
        return next((unit for unit in spellings if is_unit(unit) and fits(unit, target)), None)

    def without_watts(self) -> Column:
        """Return this column with a W as part of its name, for a table in which W is a mass fraction."""
        return replace(self, name=f"{self.name} w", unit=None) if self.unit in ("w", "W") else self

    def with_unit(self, unit: str) -> Column:
        """Return this column in another unit. In "oil mass fraction", the old one still says what is meant."""
        says_basis = self.unit is not None and is_unit(self.unit) and parse_unit(self.unit).basis
        return replace(self, name=self.label if says_basis or self.unit == "W" else self.name, unit=unit)


def words(text: str) -> list[str]:
    """Return the words of a name in lower case."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def is_unit(text: str) -> bool:
    """Tell whether `text` spells a unit."""
    try:
        parse_unit(text)
    except InputError:
        return False
    return bool(text)


def bare_unit(text: str) -> str:
    """Return a cell of a units row without its brackets."""
    match = _BRACKETS.fullmatch(text)
    return (match[match.lastindex or 0] if match else text).strip().removeprefix("in ")


def read_header(index: int, label: str, units_row: str = "") -> Column:
    """Return the column under the header `label`, and under a cell of a units row if there is one."""
    label = label.lstrip("# ") or label
    column = Column(index, label, *_split(label))
    below = bare_unit(units_row)
    if not below or (column.unit and below == "-"):
        return column
    if column.unit is None or not (is_unit(column.unit) and is_unit(below)):
        return column.with_unit(below)
    if parse_unit(column.unit).powers == parse_unit(below).powers and not parse_unit(below).basis:
        return column
    if fits(column.unit, below) and not (fits(below, "1") or fits(below, "mol/mol")):
        return replace(column, unit=f"{column.unit} or {below}")  # refused if the column is ever read
    return replace(column, name=label, unit=below)  # what looked like a unit, as in T_in, was part of the name


def _split(label: str) -> tuple[str, str | None]:
    if label == "w" or len(label) > 120 or _SCALE_FACTOR.search(_NOTE.sub("", _CHANNEL.sub("", label))):
        return label, None
    starts = [0, *(match.end() for match in re.finditer(r"[ _/,:]+|(?=[°º%℃℉])", label))]
    for start in starts:
        name, unit = label[:start], label[start:]
        if (is_unit(unit) and unit != "1" and not _PART_OF_NAME.match(unit)) or TIME_FORMAT.fullmatch(unit):
            return name.rstrip(" _/,:").removesuffix(" in"), bare_unit(unit)
    for match in reversed(list(_BRACKETS.finditer(label))):
        unit = bare_unit(match[0])
        if is_unit(unit) or TIME_FORMAT.fullmatch(unit) or (unit and match[0].startswith("[")):
            return f"{label[: match.start()]} {label[match.end() :]}".strip(), unit
    if note := _NOTE.search(label):
        name, unit_before = _split(label[: note.start()].rstrip(" ,"))
        return (name, unit_before) if unit_before and name else (label, None)
    return label, None


def named(columns: list[Column], name: str) -> list[Column]:
    """Return the columns called `name`, with or without their unit; in any letter case, unless the case decides."""
    name = tidy(name)
    exact = [column for column in columns if name in (column.label, column.name)]
    if exact or not (key := words(name)):
        return [column for column in exact if column.label == name] or exact
    return [column for column in columns if key in (words(column.label), column.words)] or [
        column for column in columns if key in map(words, _aliases(column))
    ]


def _aliases(column: Column) -> list[str]:
    return [_TAG.sub("", column.name), *map("".join, _TAG.findall(column.label))]


def restate(columns: list[Column], statements: Mapping[str, str]) -> list[Column]:
    """Apply the user's `columns=`: for a header, a unit, a new name, a whole new header, or "ignore"."""
    result = list(columns)
    for header, statement in statements.items():
        text = tidy(statement)
        for column in named(columns, header):
            name, unit = _split(text)
            if text.lower() == "ignore":
                new = replace(column, name="ignore", unit=None)
            elif unit is not None and not name:
                new = column.with_unit(unit)
            else:
                is_letter = len(column.label) == 1 and column.label.isalpha()  # a column "c" is not in Celsius
                new = replace(column, name=name, unit=_keep_percent(None if is_letter else column.unit, unit))
            result[column.index] = replace(new, stated=True)
    return result


def _keep_percent(old: str | None, new: str | None) -> str | None:
    """Return the unit of a renamed column: "Solubility (%)" stays in per cent as "refrigerant mass fraction"."""
    if new is None:
        return old
    if old and is_unit(old) and parse_unit(old).powers == (("percent", 1),) and "frac" in new.lower():
        return f"{parse_unit(new).basis or ''}%"
    return new
