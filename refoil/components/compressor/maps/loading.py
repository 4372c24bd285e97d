"""Makes a map of what a maker's file says, and what the user adds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from refoil.checks import Array
from refoil.components.compressor.maps import plausibility, polynomials
from refoil.errors import InputError, warn
from refoil.files.sheets import OUTPUTS, read_sheet
from refoil.files.text import FilePath
from refoil.mixtures.medium import RatingCycle

Map = TypeVar("Map")

CLOSE_FIT = 0.03


def load_map(
    make: Callable[..., Map],
    path: FilePath,
    model: str | None,
    columns: Mapping[str, str] | None,
    given: dict[str, Any],
) -> Map:
    fields, points = read_sheet(path, model, columns)
    for either in ({"superheat", "gas_temperature"}, {"discharge_range", "discharge_pressure_range"}):
        if either & given.keys():
            fields = {name: value for name, value in fields.items() if name not in either}
    try:
        name = (fields | given).get("refrigerant")
        cycle = RatingCycle(name) if name else None
        fields = (fields | _fitted(points, fields | given, cycle) if points else fields) | given
        sheet: Any = _completed(make, fields, cycle)
        if cycle:
            plausibility.check_map(sheet, cycle)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return sheet  # type: ignore[no-any-return]


def _completed(make: Callable[..., Any], fields: dict[str, Any], cycle: RatingCycle | None) -> Any:
    for name in ("mass_flow", "power", "suction_range"):
        if name not in fields:
            raise InputError(f"It does not give the {name.replace('_', ' ')}. Add it to the file, or give {name}=.")
    # A sheet that does not say is taken to be all in one system of units. The check shows whether it is.
    fields.setdefault("temperature_unit", "degF" if "lb" in str(fields.get("mass_flow_unit")).lower() else "degC")
    if fields.keys() & {"superheat", "gas_temperature"}:
        return make(**fields)
    hint = ""
    if cycle and "capacity" in fields and "discharge_range" in fields:
        basis, miss = plausibility.likely_basis(make(**fields, superheat=0.0), cycle)
        if miss < plausibility.AGREES:  # but superheat and subcooling trade off, so this is no more than a hint
            hint = f" Its flow and capacity agree best with {plausibility.said(basis)}."
    raise InputError(f"It does not say how the gas was rated. Give superheat= or gas_temperature=, in K.{hint}")


def _fitted(points: dict[str, Array], stated: dict[str, Any], cycle: RatingCycle | None) -> dict[str, Any]:
    """Return the fields of the polynomials through rating points. The envelope is their extent."""
    is_transcritical, S = "D" not in points, points["S"]
    if "mass_flow" not in points:
        if not (cycle and "D" in points and stated.keys() & {"superheat", "gas_temperature"}):
            raise InputError(
                "To find the mass flow from the capacity, give refrigerant=, and superheat= or gas_temperature=."
            )
        points = points | {"mass_flow": points["capacity"] / plausibility.cooling(cycle, S, points["D"], stated)}
    discharge = points["p" if is_transcritical else "D"]
    if len(S) < 4 or any((points[name] <= 0).any() for name in OUTPUTS if name in points):
        raise InputError("It needs four rating points or more, each with a positive flow and power.")
    D, speeds = discharge / 1e5 if is_transcritical else discharge - 273.15, points.get("N", np.ones(len(S)))
    fields: dict[str, Any] = {"temperature_unit": "degC", "suction_range": (S.min(), S.max())}
    fields["discharge_pressure_range" if is_transcritical else "discharge_range"] = discharge.min(), discharge.max()
    fields |= {"pressure_unit": "bar"} if is_transcritical else {}
    fields |= {"speeds": np.unique(speeds)} if np.ptp(speeds) else {}
    for name in (name for name in OUTPUTS if name in points):
        groups = (speeds == each for each in np.unique(speeds))
        sets, misses = zip(*(polynomials.fitted(S[at] - 273.15, D[at], points[name][at]) for at in groups), strict=True)
        fields |= {name: np.array(sets), f"{name}_unit": OUTPUTS[name]}
        if max(misses) > CLOSE_FIT:
            warn(
                f"The fitted {name.replace('_', ' ')} misses a rating point by {max(misses):.1%}. Look for a typo.",
                UserWarning,
            )
    return fields
