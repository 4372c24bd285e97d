"""The readings that a fit is to follow."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from refoil import checks
from refoil.checks import Array
from refoil.components.network.inputs import Quantity, Series
from refoil.errors import InputError

FEWEST_READINGS = 12


class Log(NamedTuple):
    """The readings of one result variable."""

    name: str
    units: str
    times: Array
    values: Array


def read_log(source: Any, name: str, units: str, column: str | None, columns: Mapping[str, str] | None) -> Log:
    if isinstance(source, str | os.PathLike):
        source = Series.from_file(source, column, units, columns=columns)
    elif hasattr(source, "dims") and not hasattr(source, "data_vars"):
        source = Quantity(units).signal(name, source)
    if not isinstance(source, Series):
        raise InputError(
            f"The log of {name} must be a file, a DataArray over time or a refoil Series, not {type(source).__name__}."
        )
    if len(source.times) < FEWEST_READINGS:
        raise InputError(f"The log of {name} has {len(source.times)} readings; a fit needs {FEWEST_READINGS} or more.")
    if source.times[0] < 0:
        raise InputError(f"The log of {name} begins at {source.times[0]:g} s. Leave out what comes before time zero.")
    if name.endswith("temperature"):
        checks.temperature(f"The logged {name}", np.median(source.values))
    elif units == "kg/kg" and np.median(source.values) > 1:
        checks.fraction(f"The logged {name}", np.median(source.values))
    return Log(name, units, np.array(source.times), np.array(source.values))
