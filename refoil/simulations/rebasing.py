"""Carries a saved state over to another of CoolProp's reference states, so that it means what it meant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.components.network.inputs import Series
from refoil.components.network.layout import Binding
from refoil.errors import InputError
from refoil.simulations.solver.drive import Source, instant
from refoil.simulations.solver.engine import Engine

NEGLIGIBLE = 1e-3  # J/kg


def shift_since(engine: Engine, reference: Any) -> Array | None:
    """Return the J/kg by which each species' enthalpy has risen since `reference`; None if not, or if not known."""
    shift = np.subtract(engine.layout.medium.reference, reference or engine.layout.medium.reference)
    return shift if np.abs(shift).max() > NEGLIGIBLE else None


def enthalpy_inputs(engine: Engine) -> dict[str, Binding]:
    return {name: binding for name, binding in engine.layout.inputs.items() if binding.quantity.units == "J/kg"}


def _carriers(engine: Engine) -> Iterator[tuple[str, list[list[str]]]]:
    """Yield each balance of energy, with those of each species that hold it. A node declares those first."""
    layout, names, last = engine.layout, engine.equations.balance_names, -1
    for row in layout.inventory[layout.n + 1]:
        node = names[row].partition(".")[0]
        own = [[names[k] for k in rows if last < k < row] for rows in layout.inventory[: layout.n]]
        yield names[row], [[name for name in each if name.partition(".")[0] == node] for each in own]
        last = row
    for rows in (layout.outside, *layout.ledgers.values()):
        yield names[rows[layout.n + 1]], [[names[row]] for row in rows[: layout.n]]


def shifted_state(engine: Engine, content: Mapping[str, Any], shift: Array) -> dict[str, Any]:
    """Return a snapshot's `content` with each kg of each species holding `shift` J more."""
    old, layout, names = content["balances"], engine.layout, engine.equations.balance_names
    place = {name: k for k, name in enumerate(old["name"])}
    balances, unknowns = (
        {key: column if key == "name" else column.copy() for key, column in content[table].items()}
        for table in ("balances", "unknowns")
    )
    for energy, species in _carriers(engine):
        if (row := place.get(energy)) is None:
            continue
        for key in balances.keys() - {"name"}:
            balances[key][row] += shift @ [sum(old[key][place[n]] for n in each if n in place) for each in species]
        if row < len(unknowns["name"]) and unknowns["probed"][row] == old["probed_amount"][row]:
            for key in ("value", "probed"):  # the unknown is the stored energy itself
                unknowns[key][row] += balances["probed_amount"][row] - old["probed_amount"][row]
    closed = [place[names[row]] for row in (*layout.inventory[-1], layout.outside[-1]) if names[row] in place]
    drift = balances["amount"] - old["amount"] - (balances["first"] - old["first"])
    balances["first"][closed[-1]] += drift[closed].sum()  # the energy balance goes on as it read
    return {**content, "balances": balances, "unknowns": unknowns}


def offset_of(engine: Engine, binding: Binding, shift: Array) -> float:
    """Return by how much an enthalpy input moves, for the stream as it is made up now."""
    stream, nominal = binding.targets[0][0], engine.layout.mixture.refrigerant.mass_fractions
    shares = getattr(stream, "composition", nominal)[: len(shift)]
    return float((1.0 - getattr(stream, "oil_fraction", 0.0)) * (shift @ shares))


def shifted_signal(name: str, signal: Source, offset: float, time: float, value: float) -> Source:
    """Return an enthalpy input on the new reference. It has this `value`, already shifted, at `time`."""
    if isinstance(signal, Series):
        return replace(signal, values=tuple(each + offset for each in signal.values))
    if not callable(signal):
        return signal + offset

    def unknown_from_now_on(now: float) -> float:
        if now > time + 4 * instant(time):
            raise InputError(
                f"CoolProp's reference state has changed, and refoil cannot tell whether the function for {name} "
                f"follows it. Set {name} again, on the new reference."
            )
        return value

    return unknown_from_now_on
