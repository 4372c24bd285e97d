"""The variables in which an equilibrium model is written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, TypeAlias

Expr: TypeAlias = Any
Parameters = SimpleNamespace

T_CENTER, T_SCALE = 293.15, 100.0


@dataclass(frozen=True)
class Symbols:
    """The variables of a model's expression, for n refrigerant species and one oil."""

    T: Expr
    t: Expr
    """(T - 293.15 K) / 100 K."""
    rho: Expr
    """Molar density."""
    x: Sequence[Expr]
    """Mole fractions; the oil's is last."""
    pairs: Sequence[Parameters]
    """The parameters of each refrigerant's binary with the oil. The oil's own are read from the first."""
    interaction: Sequence[Sequence[Expr]]
    """The model's one parameter between two refrigerants: linear in t and in the difference of their x."""


def each_component(v: Symbols, name: str) -> list[Expr]:
    """Return a pure-component parameter of every refrigerant, and then the oil's, which is named `name`_oil."""
    return [getattr(pair, name) for pair in v.pairs] + [getattr(v.pairs[0], f"{name}_oil")]
