"""What a mixing rule for density or viscosity is: one kernel, and the names of its parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from refoil.checks import Array
from refoil.compiling.jit import compilable
from refoil.mixtures.fluids.refrigerant import Refrigerant
from refoil.mixtures.kernels.calls import Kernel
from refoil.mixtures.kernels.records import Record
from refoil.mixtures.models.correlation import Correlation
from refoil.mixtures.models.symbols import T_CENTER, T_SCALE
from refoil.mixtures.oils.oil import Oil


@dataclass(frozen=True)
class Rule:
    kernel: Kernel
    parameters: Mapping[str, float | None]
    """Names and defaults, in the order of each species' row in the record; None where one must be given."""
    install: Callable[[Refrigerant, Oil, Correlation, Record], None] | None = None
    """Changes or adds to the record, if the kernel needs more than the parameters."""


@compilable
def linear_in_t_and_w(row: Array, first: int, s: Record, w: float) -> float:
    """Return a + b t + c w from three parameters."""
    return float(row[first] + row[first + 1] * (s.T - T_CENTER) / T_SCALE + row[first + 2] * w)
