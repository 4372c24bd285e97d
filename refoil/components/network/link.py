"""Links transfer. Subclass `Link` to add one."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, ClassVar, Literal

from refoil.components.network.component import Component
from refoil.components.network.layout import Layout, Site, Term, Unknown, Variable, transfer
from refoil.components.network.ports import Flow, Port, Transfer
from refoil.errors import InputError

Carried = Literal["refrigerant", "oil", "work"]


@dataclass(frozen=True)
class Link(Component):
    """Computes one flow, which leaves the node named `source` and enters `target`. None is outside the system.

    Links of one name add up in the results `<name>_energy`, `_energy_flow` and, for fluid, `_refrigerant_passed`,
    `_oil_passed` and `_mass_flow`. A name that starts with an underscore has no results.
    """

    source: str | None
    target: str | None

    carries: ClassVar[Sequence[Carried]] = ("refrigerant", "oil")
    """What flows besides energy."""
    lands_on_surface: ClassVar[bool] = False
    """Whether it joins a liquid at the top, rather than throughout."""

    @abstractmethod
    def flow(self, source: Port, target: Port, now: SimpleNamespace) -> Flow:
        """Return the flow. `now` has the inputs, the ports of `senses()` as `now.sensed`, and `now.rate`."""

    def senses(self) -> Sequence[str]:
        """Return the names of further nodes that the flow depends on."""
        return ()

    def rate_scale(self, layout: Layout) -> float | None:
        """Return a typical mass flow, to have the solver find `now.rate` such that `mismatch` is zero."""
        return None

    def mismatch(self, source: Port, target: Port, now: SimpleNamespace) -> float:
        raise NotImplementedError

    def guess(self, source: Port, target: Port, now: SimpleNamespace) -> float:
        """Return the rate at which `mismatch` is zero, if it is far from linear in the rate."""
        raise NotImplementedError

    def _has_guess(self) -> bool:
        return type(self).guess is not Link.guess

    def _now(self) -> Any:
        return SimpleNamespace()

    def _prepare(self, layout: Layout, now: Any) -> None:
        """Add what else this link needs to `now` or to the layout."""

    def declare(self, layout: Layout) -> None:
        now, flow = self._now(), Transfer()
        self._bind_inputs(layout, now)
        outside = Site(Port(), (), [{row: 1.0} for row in layout.outside], is_boundary=True)
        source, target = (outside if name is None else layout.site(name) for name in (self.source, self.target))
        sensed = [layout.site(name) for name in self.senses()]
        now.sensed = [site.port for site in sensed]
        self._prepare(layout, now)
        depends = {index for site in (source, target, *sensed) for index in site.depends}
        scale = self.rate_scale(layout)
        guess = self._connect(layout, source, target, now, flow, has_rate=scale is not None)
        if scale is not None:
            rate = layout.unknown(Unknown(f"{self.name}.rate", 0.0, scale, slack=math.inf), flow.slot("rate"))
            depends.add(rate)
            layout.term(flow.slot("mismatch"), Term(depends, flows={rate: 1.0}))
            if self._has_guess():
                layout.guesses[rate] = guess
        route = Route(self.name, self.carries, self.lands_on_surface, (self.source, self.target))
        route.declare(layout, depends, source, target, flow)
        layout.flows[self.name] = flow

    def _connect(
        self, layout: Layout, source: Site, target: Site, now: Any, flow: Transfer, has_rate: bool
    ) -> Callable[[], float]:
        """Have each evaluation write `flow`. Return the function that then guesses the rate."""
        a, b, n, has_refrigerant = source.port, target.port, layout.n, "refrigerant" in self.carries
        refrigerant = flow.refrigerant[:n]

        def evaluate() -> None:
            if has_rate:
                now.rate = flow.rate
                flow.mismatch = self.mismatch(a, b, now)
            if not isinstance(result := self.flow(a, b, now), Sequence):
                raise InputError(f"The link {self.name!r} must return a Flow, such as Flow(heat), not {result!r}.")
            flow.energy, species, flow.oil, flow.work = result
            if len(species) and not (has_refrigerant and len(species) == n):
                raise InputError(f"The link {self.name!r} must carry refrigerant, and give {n} flows of it, or none.")
            refrigerant[:] = species if len(species) else 0.0
            if flow.work and "work" not in self.carries:
                raise InputError(f'The link {self.name!r} gave work, so its `carries` must include "work".')

        layout.steps.append(evaluate)
        return lambda: self.guess(a, b, now)


@dataclass(frozen=True)
class Route:
    """Puts a written `Transfer` into the balances of its two ends, and into the results of its name."""

    name: str
    carries: Sequence[str]
    lands_on_surface: bool = False
    ends: tuple[str | None, str | None] = (None, None)
    """Their names, for messages."""

    def declare(self, layout: Layout, depends: set[int], source: Site, target: Site, flow: Transfer) -> None:
        n, outside = layout.n, {layout.outside[-1]: 1.0}
        has_refrigerant, has_oil, has_work = (kind in self.carries for kind in ("refrigerant", "oil", "work"))
        ledger = self._ledger(layout, has_refrigerant or has_oil)
        arrival = (self.lands_on_surface and target.surface_rows) or target.rows
        slots = [*flow.slots("refrigerant", n), flow.slot("oil"), flow.slot("energy")]
        if not (has_oil := has_oil and source.rows[n] is not None and arrival[n] is not None):
            message = f"The link {self.name!r} gave a flow of oil, which it or one of its ends cannot take."
            layout.refusals.append((slots[n], lambda _: message))
        for amount in (*(range(n) if has_refrigerant else ()), *([n] if has_oil else ()), n + 1):
            leaves, enters = source.rows[amount], arrival[amount]
            if leaves is None or enters is None:
                what, holder = "energy" if amount > n else "refrigerant", self.ends[leaves is not None]
                raise InputError(f"The link {self.name!r} carries {what}, which {holder!r} cannot hold.")
            rows = transfer(leaves, enters, *ledger[amount : amount + 1])
            rows |= source.outflow_rows[amount] if source.outflow_rows else {}
            layout.term(slots[amount], Term(depends, flows=rows))
        if has_work:
            layout.term(flow.slot("work"), Term(depends, flows=transfer(outside, arrival[-1] or {}, *ledger[n + 2 :])))
        if has_work or outside in (source.rows[-1], arrival[-1]):
            crossing = Term(depends, flows={layout.energy_exchanged: 1.0}, absolute=True)
            layout.term(flow.slot("work" if has_work else "energy"), crossing)
        if ledger and (source.is_boundary or target.is_boundary):
            layout.exchanges[self.name] = ledger

    def _ledger(self, layout: Layout, fluid: bool) -> list[int]:
        """Return the totals of each species, of oil, of energy and of work, adding them and their results if new."""
        name, n = self.name, layout.n
        if name.startswith("_"):
            return []
        if name not in layout.ledgers:
            rows = layout.ledgers[name] = layout.add_totals(name, "oil", "energy", "work")
            energy = {rows[n + 1]: 1.0}
            layout.tally(Variable(f"{name}_energy", "J", f"energy through {name} so far"), energy)
            layout.tally(Variable(f"{name}_energy_flow", "W", f"energy flow through {name}"), energy, rate=True)
            if fluid:
                layout.tally_refrigerant(name, [[row] for row in rows[:n]], passed=True)
                layout.tally(Variable(f"{name}_oil_passed", "kg", f"oil through {name} so far"), {rows[n]: 1.0})
                everything = dict.fromkeys(rows[: n + 1], 1.0)
                layout.tally(Variable(f"{name}_mass_flow", "kg/s", f"mass flow through {name}"), everything, rate=True)
            if "work" in self.carries:
                layout.tally(Variable(f"{name}_work", "J", f"work put into {name} so far"), {rows[-1]: 1.0})
                layout.tally(Variable(f"{name}_power", "W", f"power put into {name}"), {rows[-1]: 1.0}, rate=True)
        return layout.ledgers[name]
