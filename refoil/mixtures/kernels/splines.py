"""Cubic B-splines over temperature and one variable that runs from 0 to 1. Their coefficients lie in theta."""

import numpy as np

from refoil.checks import T_MAX, T_MIN, Array
from refoil.compiling.jit import compilable
from refoil.mixtures.kernels.records import Record

T_STEP = 4.0
T_KNOTS = int((T_MAX - T_MIN) / T_STEP) + 1
TEMPERATURES = T_MIN + T_STEP * np.arange(T_KNOTS)


@compilable
def basis(position: float, knots: int) -> tuple[int, tuple[float, ...], tuple[float, ...]]:
    """Return the first of the four B-splines at `position`, their values and their slopes."""
    first = min(max(int(position), 0), knots - 2)
    t = position - first
    r = 1.0 - t
    values = (
        r * r * r / 6.0,
        2.0 / 3.0 - t * t * (1.0 - 0.5 * t),
        2.0 / 3.0 - r * r * (1.0 - 0.5 * r),
        t * t * t / 6.0,
    )
    return first, values, (-0.5 * r * r, t * (1.5 * t - 2.0), r * (2.0 - 1.5 * r), 0.5 * t * t)


@compilable
def surface(mix: Record, start: int, knots: int, T: float, z: float) -> tuple[float, float, float]:
    """Return a table's value, and its slopes in T and in z, which runs from 0 to 1."""
    row, along_T, slope_T = basis((T - T_MIN) / T_STEP, T_KNOTS)
    column, along_z, slope_z = basis(z * (knots - 1), knots)
    value = d_dT = d_dz = 0.0
    for i in range(4):
        for j in range(4):
            coefficient = mix.theta[start + (row + i) * (knots + 2) + column + j]
            value += coefficient * along_T[i] * along_z[j]
            d_dT += coefficient * slope_T[i] * along_z[j]
            d_dz += coefficient * along_T[i] * slope_z[j]
    return value, d_dT / T_STEP, d_dz * (knots - 1)


@compilable
def surface_at_pressure(mix: Record, start: int, knots: int, T: float, z: float, p: float) -> tuple[float, float]:
    """Return the value and the slope in T of a table in which each coefficient is followed by its slope in p."""
    row, along_T, slope_T = basis((T - T_MIN) / T_STEP, T_KNOTS)
    column, along_z, _ = basis(z * (knots - 1), knots)
    first, stride = start + 2 * (row * (knots + 2) + column), 2 * (knots + 2)
    a, b = _row(mix, first, along_z, p), _row(mix, first + stride, along_z, p)
    c, d = _row(mix, first + 2 * stride, along_z, p), _row(mix, first + 3 * stride, along_z, p)
    value = a * along_T[0] + b * along_T[1] + c * along_T[2] + d * along_T[3]
    return value, (a * slope_T[0] + b * slope_T[1] + c * slope_T[2] + d * slope_T[3]) / T_STEP


@compilable
def _row(mix: Record, first: int, weights: tuple[float, ...], p: float) -> float:
    k, theta = max(first, 0), mix.theta  # an index known not to be negative needs no wrapping
    value = theta[k] * weights[0] + theta[k + 2] * weights[1] + theta[k + 4] * weights[2] + theta[k + 6] * weights[3]
    slope = (
        theta[k + 1] * weights[0] + theta[k + 3] * weights[1] + theta[k + 5] * weights[2] + theta[k + 7] * weights[3]
    )
    return float(value + p * slope)


def basis_matrices(z: Array, knots: int) -> tuple[Array, Array]:
    """Return the value and the slope of every B-spline, in a row for each `z`."""
    values, slopes = np.zeros((2, len(z), knots + 2))
    for row, position in enumerate(z * (knots - 1)):
        first, value, slope = basis(position, knots)
        values[row, first : first + 4], slopes[row, first : first + 4] = value, slope
    return values, slopes * (knots - 1)
