"""The ways in which CoolProp, REFPROP and a cylinder's label spell a refrigerant."""

from __future__ import annotations

import re

from refoil.errors import InputError, unknown
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.fluids.coolprop import spelling_key

BLENDS = {  # by mass, as ASHRAE Standard 34 designates them; CoolProp lacks these names
    "r513b": {"R1234yf": 0.585, "R134a": 0.415},
    "r515a": {"R1234ze(E)": 0.88, "R227ea": 0.12},
    "r515b": {"R1234ze(E)": 0.911, "R227ea": 0.089},
    "r516a": {"R1234yf": 0.775, "R134a": 0.085, "R152a": 0.14},
}
_NUMBERS = {
    "CarbonDioxide": "R-744",
    "n-Propane": "R-290",
    "IsoButane": "R-600a",
    "n-Butane": "R-600",
    "Propylene": "R-1270",
    "Ammonia": "R-717",
    "Ethane": "R-170",
    "DimethylEther": "R-E170",
}
_SYNONYMS = {"r507": "r507a", "r1233zd": "r1233zde", "r1224yd": "r1224ydz", "propene": "r1270", "e170": "re170"}
_TRADE_NAMES = {
    **{"opteonxl20": "r454c", "opteonxl40": "r454a", "opteonxl41": "r454b", "opteonxl55": "r452b"},
    **{"opteonxp10": "r513a", "opteonxp40": "r449a", "opteonxp44": "r452a", "opteonyf": "r1234yf"},
    **{"solsticen13": "r450a", "solsticen15": "r515b", "solsticen40": "r448a", "solsticel40x": "r455a"},
    **{"solsticeyf": "r1234yf", "solsticeze": "r1234zee", "solsticezd": "r1233zde"},
    **{"puron": "r410a", "puronadvance": "r454b"},
}
_BACKEND = re.compile(r"(?i)^\s*(?:(?:bicubic|ttse)&)?(?:heos|refprop)::|\.(?:fld|ppf|mix)\s*$|[®™]")
_BEFORE_NUMBER = re.compile(r"^(?:refrigerant|freon|genetron|forane|klea|suva)?(?:hfc|hfo|hcfc|hcfo|cfc|hc|r)?(?=\d)")
_DESIGNATION = re.compile(r"r([ce]?\d{2,4})([a-z]{0,4}|[bi]\d)")
_NO_SUCH_ISOMER = re.compile(r"r1(16|25|34|43|52|61)[b-z]")  # a fluoroethane has two at most
_MAKERS_NUMBERS = {"suva95", "suva9000", "suva9100"}  # not ASHRAE's


def label(fluid: str) -> str:
    """Return the ASHRAE spelling of a CoolProp name."""
    if match := re.fullmatch(r"R(C?\d+)([A-Za-z]*)(\(.\))?", fluid):
        return f"R-{match[1]}{match[2].lower()}{match[3] or ''}"
    return _NUMBERS.get(fluid, fluid)


def name_key(name: str) -> str:
    """Return one spelling for all of a refrigerant's names."""
    name = _BACKEND.sub("", name)
    parts = [part.partition("[")[0].strip() for part in re.split("[&/+]", name)]
    if "&" in name or (len({_fluid(part) for part in parts}) > 1 and all(_is_known(_key(part)) for part in parts)):
        shares = ", ".join(f"{part!r}: ..." for part in parts)
        raise InputError(
            f"{name!r} is a mixture of your own. Make it with Refrigerant.blend({{{shares}}}, basis='mass'); the "
            "fractions in CoolProp's brackets are basis='mole'."
        )
    key = _key(name)
    if not _is_known(key) and (both := re.fullmatch(r"(.+?) *[(/,] *(.{3,}?)\)?", name.strip())):  # "R-290 (propane)"
        return _key(both[1]) if _fluid(both[1]) == _fluid(both[2]) else key
    return key


def _fluid(name: str) -> str:
    return coolprop.fluid_names().get(key := _key(name), key)


def _key(name: str) -> str:
    key = spelling_key(name).removesuffix("mix")
    if key not in coolprop.fluid_names() and key not in _MAKERS_NUMBERS:
        key = _BEFORE_NUMBER.sub("r", _TRADE_NAMES.get(key, key))
    return _SYNONYMS.get(key, key)


def _is_known(key: str) -> bool:
    return key in coolprop.fluid_names() or key in BLENDS or key in coolprop.blend_names()


def not_known(name: str, key: str) -> InputError:
    """Return the error for a name. One that is well formed gets no hint at a fluid with another number."""
    fluids = {label(fluid) for fluid in coolprop.fluid_names().values()}
    if not (designation := _DESIGNATION.fullmatch(key)) or _NO_SUCH_ISOMER.fullmatch(key):
        return unknown("refrigerant", name, fluids | {"CO2", "propane", "R-410A", "R-407C", "R-404A", "R-454B"})
    # Without its letter, a blend's number or an olefin's names several. are fluids of their own.
    is_unfinished = re.fullmatch(r"r[45]\d\d|r1\d\d\d[a-z]*", key)
    everything = fluids | {f"R-{blend[1:].upper()}" for blend in (*coolprop.blend_names(), *BLENDS)}
    if is_unfinished and (meant := sorted(each for each in everything if spelling_key(each).startswith(key))):
        return InputError(f"Unknown refrigerant {name!r}. Did you mean {' or '.join(map(repr, meant))}?")
    is_blend = re.fullmatch(r"[45]\d\d", designation[1])
    remedy = (
        " If it has the components, give them to Refrigerant.blend." if is_blend else " Check its number and letters."
    )
    return InputError(f"Unknown refrigerant {name!r}: CoolProp does not know it.{remedy}{coolprop.upgrade_hint()}")
