"""Operating schedules, and conditions that end a run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from refoil import checks
from refoil.components.network.inputs import Signal
from refoil.components.network.layout import Limit, Threshold
from refoil.errors import InputError, unknown

MOST_PHASES = 1_000_000
_RUNNING = {"stand": 0.0, "heat": 0.0, "start": 1.0, "run": 1.0, "stop": 0.0}


@dataclass(frozen=True, init=False)
class Phase:
    """A stretch of `duration` s in which some inputs differ from the simulation's own.

    The kinds "start" and "run" set the input `running` to 1, and the others to 0. "heat" needs a `heater_power`.
    Functions and series among the inputs take the simulation's time.
    """

    kind: str
    duration: float
    inputs: Mapping[str, Signal]

    def __init__(
        self, kind: Literal["stand", "heat", "start", "run", "stop"], duration: float, **inputs: Signal
    ) -> None:
        if kind not in _RUNNING:
            raise unknown("kind of phase", kind, _RUNNING)
        if kind == "heat" and not any(name.endswith("_power") for name in inputs):
            raise InputError('A "heat" phase needs the power, such as heater_power=40.0.')
        object.__setattr__(self, "kind", kind)
        object.__setattr__(self, "duration", checks.positive(f"The duration of a {kind!r} phase", duration, "s"))
        object.__setattr__(self, "inputs", inputs)

    @property
    def running(self) -> float:
        return _RUNNING[self.kind]


@dataclass(frozen=True)
class Schedule:
    """Phases in order, `repeat` times over. `Simulation.run` takes it in place of a duration."""

    phases: Sequence[Phase]
    repeat: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "phases", tuple(self.phases))
        if not self.phases or not all(isinstance(phase, Phase) for phase in self.phases):
            raise InputError("A schedule needs a list of one or more Phase objects.")
        if isinstance(self.repeat, bool) or not isinstance(self.repeat, int) or self.repeat < 1:
            raise InputError(f"repeat must be a whole number from 1 up, not {self.repeat!r}.")
        if self.repeat * len(self.phases) > MOST_PHASES:
            raise InputError(f"repeat = {self.repeat:,} passes the limit of {MOST_PHASES:,} phases in all. Lower it.")

    @property
    def duration(self) -> float:
        return self.repeat * sum(phase.duration for phase in self.phases)

    def ends(self) -> Iterator[tuple[int, float]]:
        """Yield the index of each phase in turn, and the time from the schedule's start to its end."""
        period = sum(phase.duration for phase in self.phases)
        for cycle in range(self.repeat):
            elapsed = 0.0
            for index, phase in enumerate(self.phases):
                elapsed += phase.duration
                yield index, (cycle + 1) * period if index == len(self.phases) - 1 else cycle * period + elapsed


@dataclass(frozen=True)
class StopWhen:
    """Ends a run when a result variable falls `below` or rises `above` a value."""

    variable: str
    below: float | None = None
    above: float | None = None

    def __post_init__(self) -> None:
        if not self.limits():
            raise InputError(f"StopWhen({self.variable!r}) needs a value for below or above.")

    def limits(self) -> list[Limit]:
        limits = []
        for word, level in (("below", self.below), ("above", self.above)):
            if level is not None:
                threshold = Threshold(self.variable, checks.number(word, level), rising=word == "above")
                limits.append(Limit(threshold, f"{self.variable} {word} {level:g}", ""))
        return limits
