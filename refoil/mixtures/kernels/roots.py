"""A safeguarded secant method, unrolled so that compiled callers keep their own loop."""

import math

from refoil.compiling.jit import compilable

Search = tuple[float, float, float, float, float, float]
"""The next trial; the bracket; the last trial and its residual; the slope."""


@compilable
def begin(start: float, low: float, high: float, slope: float) -> Search:
    """Start a search for the zero of a rising function."""
    return start, low, high, math.nan, math.nan, slope


@compilable
def advance(search: Search, residual: float, longest: float) -> Search:
    """Take the residual at the current trial. An infinite one only tells the side."""
    x, low, high, last, last_residual, slope = search
    if residual < 0.0:
        low = x
    else:
        high = x
    secant = (residual - last_residual) / (x - last)
    if 0.0 < secant < math.inf:
        slope = secant
    elif secant <= 0.0:
        slope *= 0.3
    trial = x - max(-longest, min(longest, residual / slope))
    if not low < trial < high:
        trial = 0.5 * (low + high)
    return trial, low, high, x, residual, slope


@compilable
def exhausted(search: Search) -> bool:
    return search[2] - search[1] < 1e-13 * (1.0 + abs(search[0]))
