"""What runs inside an FMU of either version: a scenario that follows its own schedule, stepped by a host."""

from __future__ import annotations

import math
import tomllib
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, NamedTuple

from refoil.components.network.inputs import Signal
from refoil.errors import InputError
from refoil.simulations.scenario_files.scenario import Scenario
from refoil.simulations.snapshot import Snapshot

CLOCK_SLACK = 1e-9  # relative; hosts add up their steps with rounding
ROUNDING = 1e-9  # by which an input may pass its limit, and then counts as that limit


class SavedState(NamedTuple):
    snapshot: Snapshot
    values: dict[str, float]
    origin: float

    def to_plain(self) -> list[Any]:
        """Return data for JSON, so that reading a state from elsewhere cannot run code as a pickle could."""
        return [self.snapshot._to_table(), self.values, self.origin]

    @classmethod
    def from_plain(cls, plain: Any) -> SavedState:
        table, values, origin = plain
        table = tomllib.loads(table) if isinstance(table, str) else table  # as refoil 0.1 saved it
        return cls(Snapshot._from_table(table, "The FMU's state"), values, origin)


class Stepper:
    """`values` holds the host's `inputs`, as last set, and the `outputs` of the last step."""

    def __init__(self, scenario: Scenario, **changes: float) -> None:
        self.scenario, self.simulation = scenario, scenario.build(**changes)
        self.simulation.history = False
        self.origin = 0.0
        """The host's time at the scenario's time zero."""
        self.values = self.simulation.values
        self.bindings = bindings = self.simulation._engine.layout.inputs
        own = {name: binding.quantity.signal(name, binding.signal) for name, binding in bindings.items()}

        phases = scenario.schedule.phases if scenario.schedule else ()
        of_phases = [({"running": p.running} if "running" in own else {}) | dict(p.inputs) for p in phases]
        scheduled = {name: own[name] for change in of_phases for name in change}
        legs = list(scenario.schedule.ends()) if scenario.schedule else [(0, math.inf)]
        by_phase = [scheduled | change for change in of_phases] or [{}]
        self._ends, self._signals = [end for _, end in legs], [by_phase[index] for index, _ in legs]
        for name, signal in self._signals[0].items():
            self.values[name] = signal(0.0) if callable(signal) else signal

        self.inputs = [name for name, signal in own.items() if name not in scheduled and not callable(signal)]
        self.outputs = [name for name in self.simulation.outputs if name not in (*self.inputs, "time")]
        self._exchanges = [variable.name for variable in self.simulation._engine.outputs.exchanges]
        self._applied: dict[str, float] = {}

    def step(self, time: float, duration: float) -> None:
        """Advance from the host's `time`, or raise and change nothing."""
        simulation = self.simulation
        origin = time if simulation.time == 0.0 else self.origin
        slack = CLOCK_SLACK * (abs(time) + duration)
        if not 0.0 < duration < math.inf:
            raise InputError(f"The step size, {duration:g} s, must be positive.")
        if not abs(time - origin - simulation.time) <= slack:
            raise InputError(
                f"The step starts at {time:.9g} s, but the model is at {origin + simulation.time:.9g} s. "
                "To go back, restore a saved FMU state."
            )
        legs = list(self._legs(time - origin + duration, slack))
        inputs = {name: self._rounded(name) for name in self.inputs if self.values[name] != self._applied.get(name)}
        before, values = simulation.snapshot() if len(legs) > 1 else None, dict[str, float]()
        try:
            for end, signals in legs:
                earlier, values = values, simulation.step(end - simulation.time, **inputs, **signals)
                for name in self._exchanges if earlier else ():
                    values[name] += earlier[name]
        except BaseException:
            if before:
                simulation.restore(before)
            raise
        self._applied.update(inputs)
        values["time"], self.values, self.origin = time + duration, values, origin

    def _rounded(self, name: str) -> float:
        value, quantity = self.values[name], self.bindings[name].quantity
        limited = min(max(value, quantity.low), quantity.high)
        return limited if abs(limited - value) < ROUNDING else value

    def _legs(self, end: float, slack: float) -> Iterator[tuple[float, dict[str, Signal]]]:
        """Yield the end of each part of a step that lies in one phase, and that phase's inputs."""
        if end > self._ends[-1] + slack:
            raise InputError(f"The scenario's schedule ends after {self._ends[-1]:g} s. Lengthen or repeat it.")
        index = min(bisect_right(self._ends, self.simulation.time + slack), len(self._ends) - 1)
        while self._ends[index] < end - slack:
            yield self._ends[index], self._signals[index]
            index += 1
        yield end, self._signals[index]

    def save(self) -> SavedState:
        return SavedState(self.simulation.snapshot(), dict(self.values), self.origin)

    def restore(self, state: SavedState) -> None:
        self.simulation.restore(state.snapshot)
        self.values, self.origin, self._applied = self.simulation.values | state.values, state.origin, {}
