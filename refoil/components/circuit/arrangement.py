"""Checks that a list of parts makes a circuit, and groups its valves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from refoil.components.circuit.parts import OilSeparator, Part, Tube, Vessel
from refoil.components.circuit.valves import CheckValve, ControlledValve, Valve
from refoil.errors import InputError, unknown

RESERVED = "shell sump vapor film wall ambient heater compressor circuit condensation mist carry_over oil_return"


class Arrangement(NamedTuple):
    volumes: list[Tube | Vessel]
    valves: list[list[Valve]]
    """Those before each volume, and then those after the last."""


def arrange(parts: Sequence[Part], is_low_side: bool) -> Arrangement:
    if isinstance(parts, str) or not isinstance(parts, Sequence):
        raise InputError(f"A circuit needs a list of parts, from the discharge to the suction, not {parts!r}.")
    volumes: list[Tube | Vessel] = []
    valves: list[list[Valve]] = [[]]
    for k, part in enumerate(parts):
        if isinstance(part, Valve):
            valves[-1].append(part)
        elif isinstance(part, Tube | Vessel):
            volumes.append(part)
            valves.append([])
        else:
            raise InputError(f"{part!r} is not a part of a circuit, such as a Coil, a Line or an Orifice.")
        if part.name in RESERVED.split() or part.name.startswith("_"):
            raise InputError(f"The name {part.name!r} belongs to the compressor or the circuit. Rename that part.")
        if any(other.name == part.name for other in parts[:k]):
            raise InputError(f"Two parts are named {part.name!r}. Give each its own name.")
    _require_two_sides(parts)
    # A stopped compressor is tight, so a check valve right at its cylinder adds nothing.
    at_cylinder = valves[0 if is_low_side else -1]
    if other := next((valve for valve in at_cylinder if not isinstance(valve, CheckValve)), None):
        raise InputError(f"{other.name!r} would block the compressor's cylinder. Put a Line between the two.")
    return Arrangement(volumes, valves)


def _require_two_sides(parts: Sequence[Part]) -> None:
    expanding = [k for k, part in enumerate(parts) if isinstance(part, Valve) and part.expands]
    holding = [k for k, part in enumerate(parts) if not isinstance(part, Valve)]
    if not expanding:
        raise InputError(
            "The circuit has no expansion valve between its high and its low side. Add an Orifice, a Capillary, a "
            "ThermostaticValve or an ElectronicValve."
        )
    if not holding or not any(holding[0] < k < holding[-1] for k in expanding):
        side = "after" if holding and expanding[0] > holding[0] else "before"
        raise InputError(
            f"Nothing holds refrigerant {side} the expansion valve {parts[expanding[0]].name!r}. List the parts from "
            "the discharge to the suction, with a Coil on each side of the valve."
        )
    for k, part in enumerate(parts):
        if isinstance(part, OilSeparator) and k > expanding[0]:
            raise InputError(f"The oil separator {part.name!r} belongs on the high side, before the expansion valve.")
        if isinstance(part, ControlledValve):
            tubes = {other.name: place for place, other in enumerate(parts) if isinstance(other, Tube)}
            if not isinstance(part.sensor, str) or part.sensor not in tubes:
                raise InputError(f"The sensor of {part.name!r}: {unknown('coil or line', part.sensor, tubes)}")
            if tubes[part.sensor] < k:
                raise InputError(f"The sensor of {part.name!r} must follow it, but {part.sensor!r} comes before it.")
