"""Nodes store. Subclass `Lump` to add one."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import ClassVar, Literal

import numpy as np

from refoil.compiling.structs import Slot, slots_of
from refoil.components.network.component import Component
from refoil.components.network.layout import Layout, Rows, Site, Term, Unknown, Variable
from refoil.components.network.ports import Port


@dataclass(frozen=True)
class Lump(Component):
    """A node with one unknown for each amount that it stores."""

    stores: ClassVar[Sequence[Literal["refrigerant", "oil", "energy"]]] = ("energy",)
    """In this order. "refrigerant" stands for one amount of each species."""

    @abstractmethod
    def unknowns(self, species: int) -> Sequence[Unknown]:
        """Return the unknowns, with their starting values. If one is named "T", `port.T` is among the results."""

    @abstractmethod
    def stored(self, values: Sequence[float], port: Port, now: SimpleNamespace) -> Sequence[float]:
        """Update `port` from the values of the unknowns, and return the amounts stored, in kg and J."""

    def _connect(self, layout: Layout, port: Port, count: int) -> tuple[Sequence[Slot], Sequence[Slot], float]:
        """Return where the unknowns go, where the stored amounts are then found, and a factor on those."""
        values, amounts, now = np.zeros(count), np.zeros(count), SimpleNamespace()
        self._bind_inputs(layout, now)

        def evaluate() -> None:
            amounts[:] = self.stored(values.tolist(), port, now)

        layout.steps.append(evaluate)
        return slots_of(values), slots_of(amounts), 1.0

    def declare(self, layout: Layout) -> None:
        n, port = layout.n, Port()
        kinds = {"refrigerant": range(n), "oil": [n], "energy": [n + 1]}
        amounts = [amount for kind in self.stores for amount in kinds[kind]]
        places, stored, factor = self._connect(layout, port, len(amounts))
        rows: list[Rows | None] = [None] * (n + 2)
        indices = []
        for amount, unknown, place in zip(amounts, self.unknowns(n), places, strict=True):
            indices.append(layout.unknown(replace(unknown, name=f"{self.name}.{unknown.name}"), place, amount))
            rows[amount] = {indices[-1]: 1.0}
        for row, slot in zip(indices, stored, strict=True):
            layout.term(slot, Term(indices, stores={row: factor}))
        layout.add_site(self.name, Site(port, indices, rows))
        if "refrigerant" in self.stores:
            layout.tally_refrigerant(self.name, [[row] for row in indices[:n]])
        if oil := rows[n]:
            layout.tally(Variable(f"{self.name}_oil_mass", "kg", f"oil in {self.name}"), oil)
        if any(layout.unknowns[index].name == f"{self.name}.T" for index in indices):
            layout.report(Variable(f"{self.name}_temperature", "K", f"temperature of {self.name}"), port.slot("T"))
