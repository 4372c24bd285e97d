"""The units that refoil knows, and the reading of their spellings.

A user's text is only ever looked up here. It never reaches pint, whose parser evaluates expressions.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from refoil.errors import InputError, unknown
from refoil.files.numbers import tidy
from refoil.files.text import shorten

# Name: (definition for pint, further spellings). Gauge pressures count from the standard atmosphere.
UNITS = {
    "m": ("[length]", "meter metre"),
    "kg": ("[mass]", "kilogram"),
    "s": ("[time]", "sec second"),
    "K": ("[temperature]", "kelvin degK"),
    "mol": ("[substance]", "mole"),
    "km": ("1e3 * m", ""),
    "dm": ("0.1 * m", ""),
    "cm": ("1e-2 * m", "centimeter centimetre"),
    "mm": ("1e-3 * m", "millimeter millimetre"),
    "um": ("1e-6 * m", "micron micrometer micrometre"),
    "nm": ("1e-9 * m", ""),
    "angstrom": ("1e-10 * m", "Å"),
    "inch": ("0.0254 * m", "in inches"),
    "ft": ("12 * inch", "foot feet"),
    "L": ("1e-3 * m ** 3", "liter litre ltr"),
    "mL": ("1e-3 * L", "cc milliliter millilitre"),
    "gal": ("231 * inch ** 3", "gallon USgal"),
    "quart": ("gal / 4", "qt"),
    "pint": ("gal / 8", ""),
    "floz": ("gal / 128", ""),
    "g": ("1e-3 * kg", "gram"),
    "mg": ("1e-6 * kg", ""),
    "Mg": ("1e3 * kg", "tonne"),
    "lb": ("0.45359237 * kg", "lbm pound"),
    "oz": ("lb / 16", "ounce"),
    "kmol": ("1e3 * mol", ""),
    "ms": ("1e-3 * s", "msec millisecond"),
    "min": ("60 * s", "minute"),
    "h": ("3600 * s", "hr hour"),
    "d": ("24 * h", "day"),
    "week": ("7 * d", ""),
    "year": ("365.25 * d", "yr"),
    "Hz": ("1 / s", "rps"),
    "rpm": ("1 / min", ""),
    "degC": ("K; offset: 273.15", "C celsius degCelsius"),
    "degF": ("5 / 9 * K; offset: 459.67 * 5 / 9", "F fahrenheit degFahrenheit"),
    "degR": ("5 / 9 * K", "rankine"),
    "N": ("kg * m / s ** 2", "newton"),
    "mN": ("1e-3 * N", ""),
    "kN": ("1e3 * N", ""),
    "MN": ("1e6 * N", ""),
    "dyn": ("1e-5 * N", "dyne"),
    "lbf": ("9.80665 * lb * m / s ** 2", ""),
    "kgf": ("9.80665 * N", ""),
    "Pa": ("N / m ** 2", "pascal"),
    "hPa": ("1e2 * Pa", ""),
    "kPa": ("1e3 * Pa", "kilopascal"),
    "MPa": ("1e6 * Pa", "megapascal"),
    "GPa": ("1e9 * Pa", ""),
    "bar": ("1e5 * Pa", ""),
    "mbar": ("1e2 * Pa", "millibar"),
    "atm": ("101325 * Pa", ""),
    "torr": ("atm / 760", "mmHg"),
    "inHg": ("13595.1 * 9.80665 * 0.0254 * Pa", ""),
    "inWC": ("999.972 * 9.80665 * 0.0254 * Pa", ""),
    "psi": ("lbf / inch ** 2", ""),
    "Pag": ("Pa; offset: 101325", ""),
    "kPag": ("1e3 * Pa; offset: 101325", ""),
    "MPag": ("1e6 * Pa; offset: 101325", ""),
    "barg": ("1e5 * Pa; offset: 101325", ""),
    "psig": ("0.45359237 * 9.80665 / 0.0254 ** 2 * Pa; offset: 101325", ""),
    "inHgvac": ("-13595.1 * 9.80665 * 0.0254 * Pa; offset: 101325", ""),
    "poise": ("0.1 * Pa * s", ""),
    "cP": ("1e-3 * Pa * s", "centipoise"),
    "uPas": ("1e-6 * Pa * s", ""),
    "St": ("1e-4 * m ** 2 / s", "stokes"),
    "cSt": ("1e-6 * m ** 2 / s", "centistoke"),
    "J": ("N * m", "joule"),
    "kJ": ("1e3 * J", ""),
    "MJ": ("1e6 * J", ""),
    "Wh": ("3600 * J", ""),
    "kWh": ("1e3 * Wh", ""),
    "Btu": ("1055.05585262 * J", ""),
    "kBtu": ("1e3 * Btu", ""),
    "kcal": ("4186.8 * J", ""),
    "W": ("J / s", "watt"),
    "mW": ("1e-3 * W", ""),
    "kW": ("1e3 * W", "kilowatt"),
    "MW": ("1e6 * W", ""),
    "hp": ("550 * ft * lbf / s", "horsepower"),
    "TR": ("12000 * Btu / h", ""),
    "percent": ("1e-2", "pct"),
    "ppm": ("1e-6", ""),
}
_WITH_OFFSET = {name for name, (definition, _) in UNITS.items() if "offset" in definition}
_NAMES = {spelling: name for name, (_, others) in UNITS.items() for spelling in (name, *others.split())}
_NAMES |= {f"{spelling}s": name for spelling, name in _NAMES.items() if len(spelling) > 3 and spelling.islower()}
_NAMES |= {"hrs": "h", "mins": "min", "secs": "s", "days": "d", "lbs": "lb"}
_NAMES_IN_ANY_CASE = {spelling.lower(): name for spelling, name in _NAMES.items()}
# Where the case tells milli from mega, or nano from newton and normal. Loggers' MM, MS and MBAR can only be one thing.
_CASE_MATTERS = re.compile(r"(?i:m[wjng]|nm)|M[lL]|Mm|Ms(ec)?|Mbar")

_MASS, _MOLE = r"(?:wt|weight|mass|w/w|m/m|w)", r"(?:mol|mole|molar)"
_RESPELLINGS: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in [
        (r"(?:°|\bdeg(?:rees?)?\.?)[ _]?(?=[CFKR])", "deg"),
        (r"\*\*|\^", ""),
        (r"[*·⋅•\xd7_]|\.(?!\d)|-(?=[a-z])", " "),
        (r" per ", "/"),
        (r"\bfl +oz|\bfluid ounces?", "floz"),
        (r"\b(?:cu|cubic) +(\w+)", r"\g<1>3"),
        (r"\b(?:sq|square) +(\w+)", r"\g<1>2"),
        (r"^(?:in(?:ch(?:es)?)? *(?:of )?|\")(?:hg|mercury)", "inHg"),
        (r"^inHg *\(?vac(?:uum)?\)?$", "inHgvac"),
        (r"^inHg *\(?a(?:bs)?\)?$", "inHg"),
        (r"^in(?:ch(?:es)?)? *(?:h2o|w *[cg])$", "inWC"),
        (r"^cf([mh])$", lambda match: "ft3/min" if match[1] in "mM" else "ft3/h"),
        (r"^gpm$", "gal/min"),
        (r"^(k?btu)h$", r"\1/h"),
        (r"^mbh$", "kBtu/h"),
        (r"^k pa\b", "kPa"),
        (r"^(bar|psi|[km]?pa) ?\(?(?:a|abs|absolute) ?\)?$", r"\1"),
        (r"^(bar|psi|[km]?pa) ?\(?(?:g|gauge|gage) ?\)?$", r"\1g"),
        (r"\bm ?pa *s(?:ec)?\b", "cP"),
        (r"\bupa *s\b", "uPas"),
        (r"\bpas\b", "Pa s"),
        (r"(/[ (]*(?:m2?|kg|g|k?mol))(K|degC)\b", r"\1 \2"),  # W/mK has no millikelvin in it
        (r"%|\bper cent", " percent"),
    ]
]
_FACTOR = re.compile(r" *([^\W\d_]+)(-?[1-4])?(?![\w.])")


@dataclass(frozen=True)
class Unit:
    """A product of powers of known units. A fraction may say whether it is by mass or by mole."""

    powers: tuple[tuple[str, int], ...] = ()
    basis: Literal["mass", "mole"] | None = None
    is_difference: bool = False

    def as_difference(self) -> Unit:
        """Return this unit without its offset, as in a rise of 5 °C."""
        powers = tuple((f"delta_{name}" if name in _WITH_OFFSET else name, power) for name, power in self.powers)
        return Unit(powers, self.basis, is_difference=True)


@lru_cache(maxsize=512)
def parse_unit(text: str) -> Unit:
    """Return the unit spelled by `text`. All that follows a slash divides, so "W/m2 K" is W/(m2 K)."""
    if len(text) > 40:
        raise InputError(f"{shorten(text)} is too long to be a unit.")
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", tidy(text)))
    plain = tidy(plain).replace("μ", "u").replace("\u039c", "u")
    if plain.lower().startswith(("delta_", "delta ", "δ")):
        return parse_unit(re.sub("(?i)^(delta.|δ)", "", plain)).as_difference()
    if fraction := _parse_fraction(plain):
        return fraction
    if re.match(r"MPa[ .*·⋅_-]?s", plain) or re.fullmatch(r"mPa\W*[ag]?\W*", plain):
        raise InputError(f"{text!r} is off by a factor of 1e9. Write MPa for a pressure and mPa s for a viscosity.")
    for pattern, replacement in _RESPELLINGS:
        plain = pattern.sub(replacement, plain).strip()
    powers = _parse_product(plain, text)
    if len(powers) == 2 and powers[0][1] == 1 and powers[1][1] == -1:
        names = {name for name, _ in powers}
        if names <= {"kg", "g", "mg", "lb"} or names <= {"mol", "kmol"}:
            return Unit(_combined(powers), "mole" if names <= {"mol", "kmol"} else "mass")
    if len(powers) == 1 and powers[0][1] == 1:
        return Unit(tuple(powers))
    return Unit(_combined(Unit(tuple(powers)).as_difference().powers))  # in W/°C, a degree is a step


def _parse_fraction(text: str) -> Unit | None:
    if text in ("", "1", "-"):
        return Unit()
    words = re.sub(r"[-_ .()]|by", "", text.lower())
    bases: dict[Literal["mass", "mole"], str] = {"mass": _MASS, "mole": _MOLE}
    for basis, name in bases.items():
        if re.fullmatch(rf"{name}(%|pct|percent)|(%|pct|percent){name}", words):
            return Unit((("percent", 1),), basis)
        if re.fullmatch(rf"{name}frac(tion)?", words):
            return Unit((), basis)
    return Unit() if words in ("frac", "fraction") else None


def _parse_product(plain: str, text: str) -> list[tuple[str, int]]:
    powers: list[tuple[str, int]] = []
    for position, part in enumerate(plain.split("/")):
        part = part.strip()
        part = part[1:-1].strip() if part.startswith("(") and part.endswith(")") else part
        if position == 0 and part in ("", "1") and "/" in plain:
            continue
        if not part or _FACTOR.sub("", part):
            raise InputError(f"{text!r} is not a unit. Write units such as 'bar', 'm2/s' or 'W/(m2 K)'.")
        for spelling, power in _FACTOR.findall(part):
            if spelling.lower() == "nm" and (power or spelling != "nm"):
                raise InputError(
                    f"{text!r} may mean normal cubic metres, which refoil does not convert. Give m3 or kg."
                )
            if spelling not in _NAMES and _CASE_MATTERS.fullmatch(spelling):
                raise InputError(f"Unknown unit {spelling!r}. Mind its case: m is milli and M is mega.")
            if not (name := _NAMES.get(spelling) or _NAMES_IN_ANY_CASE.get(spelling.lower())):
                raise unknown("unit", spelling, UNITS)
            powers.append((name, int(power or 1) * (-1 if position else 1)))
    return powers


def _combined(powers: list[tuple[str, int]] | tuple[tuple[str, int], ...]) -> tuple[tuple[str, int], ...]:
    total: Counter[str] = Counter()
    for name, power in powers:
        total[name] += power
    return tuple((name, power) for name, power in total.items() if power)
