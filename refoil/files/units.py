"""Quantities as people write them ("40 degC", "150 psig", "68 cSt"), converted by pint.

The unit "1" is a plain number or a mass fraction, "mol/mol" a mole fraction, and "delta_K" a temperature difference.
"""

from __future__ import annotations

import math
import re
from contextlib import suppress
from functools import cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from refoil.checks import Array, number
from refoil.errors import InputError
from refoil.files.numbers import parse_number, split_quantity, tidy
from refoil.files.text import shorten
from refoil.files.unit_names import UNITS, Unit, parse_unit

_USUAL_UNITS = {
    "K": ("degC", "K"),
    "delta_K": ("K",),
    "Pa": ("bar", "kPa", "psig"),
    "m": ("mm", "m"),
    "m2": ("cm2", "m2"),
    "m3": ("L", "m3"),
    "s": ("s", "h"),
    "kg": ("g", "kg"),
    "m2/s": ("cSt", "m2/s"),
    "Pa s": ("cP", "Pa s"),
    "1": ("%",),
}
_COMPOUND = re.compile(r"(\d+ ?([a-zA-Z]+))\.?,? ?(\d+(?:\.\d+)? ?([a-zA-Z]+)\.?)")  # such as 7 lb 4 oz
_COUNTED_DOWN = (("lb", "oz"), ("ft", "inch"), ("d", "h"), ("h", "min"), ("min", "s"))


def _is_compound(larger: str, smaller: str) -> bool:
    with suppress(InputError):
        return tuple(name for unit in (larger, smaller) for name, _ in parse_unit(unit).powers) in _COUNTED_DOWN
    return False


def to_si(value: object, unit: str, name: str) -> float:
    """Return a quantity such as "12 bar" in `unit`. `name` is what messages call it.

    A bare number is accepted only where `unit` has no dimension.
    """
    if isinstance(value, str) and (both := _COMPOUND.fullmatch(tidy(value))) and _is_compound(both[2], both[4]):
        return to_si(both[1], unit, name) + to_si(both[3], unit, name)
    if isinstance(value, Real) and not isinstance(value, bool):
        magnitude, written_unit = number(name, value), ""
    elif isinstance(value, str) and (parts := split_quantity(tidy(value))):
        magnitude, written_unit = _magnitude(parts[0], f"{name} = {shorten(value)}"), parts[1]
    else:
        raise InputError(f"{name} = {shorten(value)} is not a quantity. Write it like {_examples(1, unit)}.")
    if not written_unit and not fits("1", unit):
        raise InputError(
            f"{name} = {shorten(value)} needs a unit. Write it in quotes, like {_examples(magnitude, unit)}."
        )
    try:
        result = float(convert(magnitude, written_unit, unit))
    except InputError as error:
        raise InputError(f"{name} = {shorten(value)}: {error}") from None
    if not math.isfinite(result):
        raise InputError(f"{name} = {shorten(value)} is too large a number.")
    return result


def convert(values: ArrayLike, from_unit: str, to_unit: str) -> Array:
    """Return `values`, given in `from_unit`, in `to_unit`."""
    source, target = parse_unit(from_unit), parse_unit(to_unit)
    array = np.array(values, dtype=float)
    if not fits(from_unit, to_unit):
        if source.basis and _dimension(source) == _dimension(target):
            raise InputError(f"{from_unit!r} is a fraction by {source.basis}. Give it by {target.basis or 'mass'}.")
        raise InputError(f"{from_unit!r} is the wrong kind of unit. Use one like {usual_units(to_unit)}.")
    if source.is_difference or target.is_difference:
        source, target = source.as_difference(), target.as_difference()
    if source.powers == target.powers:
        return array
    with np.errstate(over="ignore"):
        return np.asarray(_registry().convert(array, _for_pint(source), _for_pint(target)), dtype=float)


def fits(from_unit: str, to_unit: str) -> bool:
    """Tell whether `from_unit` converts to `to_unit`."""
    source, target = parse_unit(from_unit), parse_unit(to_unit)
    if source.basis not in (None, target.basis or "mass"):
        return False
    if source.is_difference and target.as_difference().powers != target.powers:
        return False  # a difference has no place on a scale with an offset
    return source.powers == target.powers or _dimension(source) == _dimension(target)


def usual_units(unit: str) -> str:
    """Return some units of the same kind as `unit`, for a message."""
    return " or ".join(_USUAL_UNITS.get(unit, (unit,)))


def _magnitude(text: str, where: str) -> float:
    with_point, with_comma = parse_number(text, "."), parse_number(text, ",")
    if "," in text and with_point is not None and with_comma is not None:
        raise InputError(f"{where} could mean {with_comma:g} or {with_point:g}. Write it without the comma.")
    if (magnitude := with_comma if with_point is None else with_point) is None:
        raise InputError(f"{where} does not start with a finite number.")
    return magnitude


def _examples(magnitude: float, unit: str) -> str:
    return " or ".join(f'"{magnitude:g} {usual}"' for usual in _USUAL_UNITS.get(unit, (unit,)))


@cache
def _registry() -> Any:
    """Return a registry of refoil's units alone, which loads far faster than pint's own."""
    import pint

    registry: Any = pint.UnitRegistry(None)
    registry.load_definitions([f"{name} = {definition}" for name, (definition, _) in UNITS.items()])
    return registry


def _for_pint(unit: Unit) -> Any:
    return _registry().UnitsContainer(dict(unit.powers))


def _dimension(unit: Unit) -> Any:
    return _registry().get_dimensionality(_for_pint(unit))
