"""Polynomials in the suction dew point S, the discharge's dew point or pressure D, and the speed N."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.errors import InputError

AHRI_540 = "1 + S + D + S^2 + S*D + D^2 + S^3 + D*S^2 + S*D^2 + D^3"
_FACTOR = re.compile(r"([SDN])(?:\^([1-9]))?")


@lru_cache(maxsize=32)
def powers(terms: str) -> Any:
    """Return the powers of S, D and N in each term."""
    rows = []
    for term in str(terms).replace("**", "^").split("+"):
        row = [0, 0, 0]
        for name, power in _FACTOR.findall(term):
            row["SDN".index(name)] += int(power or 1)
        if _FACTOR.sub("", term).strip(" *") != ("" if any(row) else "1") or row[0] + row[1] > 3:
            raise InputError(f"{term.strip()!r} is not a term such as 1, S*D^2 or S*N, at most cubic in S and D.")
        rows.append(row)
    return np.array(rows)


def basis(terms: str, S: Any, D: Any, N: Any = 1.0) -> Array:
    """Return the value of each term, along a last axis."""
    return np.asarray(np.prod(np.stack(np.broadcast_arrays(S, D, N), axis=-1)[..., None, :] ** powers(terms), axis=-1))


def at_speed(terms: str, coefficients: Array, N: float) -> Array:
    """Return the ten coefficients of AHRI 540 that these amount to at one speed."""
    own = powers(terms)
    is_same = (powers(AHRI_540)[:, None, :2] == own[None, :, :2]).all(axis=-1)
    return np.asarray(is_same @ (coefficients * N ** own[:, 2].astype(float)))


def fitted(S: Array, D: Array, values: Array) -> tuple[Array, float]:
    """Return AHRI 540's coefficients for positive values, and their largest relative miss.

    Terms that the points cannot settle are left at zero, such as S^3 where there are only three values of S.
    """
    design = basis(AHRI_540, S, D) / values[:, None]
    scaled, kept = design / (sizes := np.linalg.norm(design, axis=0) + 1e-300), list[int]()
    degree = 3 if len(values) >= 12 else 2 if len(values) >= 7 else 1
    for k in np.flatnonzero(powers(AHRI_540).sum(axis=1) <= degree).tolist():
        kept += [k] * int(np.linalg.matrix_rank(scaled[:, [*kept, k]], tol=1e-9) > len(kept))
    if kept[:3] != [0, 1, 2]:
        raise InputError("The rating points must differ both in their suction and in their discharge, independently.")
    coefficients = np.zeros(10)
    coefficients[kept] = np.linalg.lstsq(scaled[:, kept], np.ones(len(values)))[0] / sizes[kept]
    return coefficients, float(np.abs(design @ coefficients - 1).max())
