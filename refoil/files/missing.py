"""The numbers that loggers and weather services write where they have none."""

from __future__ import annotations

from typing import Any

import numpy as np

from refoil.checks import Array

_NINES = (99.9, 99.99, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 9999999.0, 999999999.0)
_CODES = (*_NINES, *(-code for code in _NINES), -99.0, -999.0, -9900.0, -6999.0, -7999.0, -888.88, -8888.0)
_CODES += (32767.0, -32767.0, -32768.0, 65535.0)
OVERLOAD = 1e30  # meters write 9.9e37 for an open sensor
HOTTEST = 1000.0  # K
HOTTEST_AIR = 345.0


def is_missing(written: Array, values: Array, unit: str, is_air: bool) -> Any:
    """Mark the codes among numbers as `written`, which are these `values` in `unit`.

    A number such as 999.9 may also be a true reading, so it counts only if it is impossible or far from all the others.
    """
    with np.errstate(invalid="ignore"):
        low, high = np.fmin.reduce(written, initial=np.inf), np.fmax.reduce(written, initial=-np.inf)
        missing = np.isfinite(written) & (np.abs(written) >= OVERLOAD)
        suspect = np.isin(written, [code for code in _CODES if low <= code <= high])
        if unit == "K":
            missing |= (suspect | (written == 999.0)) & (
                (values <= 0) | (values > (HOTTEST_AIR if is_air else HOTTEST))
            )
        elif unit == "Pa":
            missing |= suspect & (values < 0)
    others = written[~suspect & ~missing & np.isfinite(written)] if suspect.any() else written[:0]
    if len(others) > 1:
        reach = np.ptp(others) + 0.2 * np.abs(written)
        missing |= suspect & ((written > others.max() + reach) | (written < others.min() - reach))
    return missing | (suspect & (written <= -888.0) & (len(others) < 2))
