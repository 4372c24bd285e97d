"""A named form with its parameters and their source."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from refoil.checks import number
from refoil.errors import InputError
from refoil.files.toml import check_keys
from refoil.mixtures.source import Source


@dataclass(frozen=True)
class Correlation:
    """How one property of a mixture is computed."""

    form: str
    parameters: tuple[Mapping[str, float], ...]
    """One set for each refrigerant species with the oil."""
    source: Source
    interactions: tuple[tuple[float, ...], ...] = ()
    """Between refrigerants (0, 1), (0, 2), ... (1, 2), ...: a, b and c of a + b t + c (x_i - x_j)."""

    def __post_init__(self) -> None:
        if not isinstance(self.form, str):
            raise InputError(f"The name of a form is text, not {self.form!r}.")
        if not all(isinstance(binary, Mapping) for binary in self.parameters):
            raise InputError(f"The parameters of {self.form!r} must be a table of names and numbers.")
        parameters = tuple({key: number(key, value) for key, value in binary.items()} for binary in self.parameters)
        try:
            interactions = tuple(tuple(number("interaction", x) for x in (a, b, c)) for a, b, c in self.interactions)
        except (TypeError, ValueError):
            raise InputError(f"The interactions of {self.form!r} must be lists of three numbers.") from None
        if interactions and len(interactions) != math.comb(len(parameters), 2):
            raise InputError(f"{len(parameters)} refrigerants cannot have {len(interactions)} interactions.")
        object.__setattr__(self, "parameters", parameters)
        object.__setattr__(self, "interactions", interactions)

    def __hash__(self) -> int:
        return hash((self.form, self.source, self.interactions))

    def values(self, defaults: Mapping[str, float | None]) -> list[list[float]]:
        """Return each species' parameters in the order of `defaults`, in which None marks a required one."""
        required = [name for name, default in defaults.items() if default is None]
        optional = {name: default for name, default in defaults.items() if default is not None}
        for binary in self.parameters:
            check_keys(binary, f"the parameters of {self.form!r}", required, optional)
        return [[{**optional, **binary}[name] for name in defaults] for binary in self.parameters]

    def to_dict(self) -> dict[str, Any]:
        parameters = [dict(binary) for binary in self.parameters]
        table: dict[str, Any] = {"form": self.form, "parameters": parameters[0] if len(parameters) == 1 else parameters}
        if self.interactions:
            table["interactions"] = [list(pair) for pair in self.interactions]
        return table | {"source": self.source.to_dict()}

    @classmethod
    def from_dict(cls, table: Any, where: str) -> Correlation:
        check_keys(table, where, ["form", "source"], ["parameters", "interactions"])
        parameters = table.get("parameters", {})
        binaries = tuple(parameters) if isinstance(parameters, Sequence) else (parameters,)
        return cls(table["form"], binaries, Source.from_dict(table["source"]), table.get("interactions", ()))
