"""Tabulates CoolProp's equations of state for the kernels, on first use. The tables are kept on disk."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import cache as once
from typing import TypeVar

import numpy as np

from refoil.checks import T_MIN, Array
from refoil.compiling import cache, jit
from refoil.mixtures.fluids import coolprop, reference
from refoil.mixtures.fluids.coolprop import Recipe
from refoil.mixtures.kernels import helmholtz, real_gas
from refoil.mixtures.kernels.helmholtz import DELTAS, SATURATION_KNOTS, TAUS, Fluid, FluidState

_DIGESTS = [cache.source_digest(file) for file in (__file__, coolprop.__file__, helmholtz.__file__)]
_OVERSHOOT = 10.0  # K under refoil's range to which the saturation line runs, for the solver's trials
_KEPT_ALIVE: list[object] = []

Value = TypeVar("Value")


@reference.forgetting
@once
def tabulated(species: tuple[Recipe, ...]) -> Fluid:
    """Return the refrigerant of these species. It lives as long as the process, so its address may be kept."""
    names = list(dict.fromkeys(name for recipe in species for name, _ in recipe))
    constants = [coolprop.constants(name) for name in names]
    fluid = Fluid(
        species=len(species),
        fluids=len(names),
        gas_constant=coolprop.gas_constant(names),
        own_gas_constant=[coolprop.gas_constant([name]) for name in names],
        least_critical_density=min(known.rho_critical for known in constants),
        molar_mass=[known.molar_mass for known in constants],
        T_reducing=[known.T_reducing for known in constants],
        rho_reducing=[known.rho_reducing for known in constants],
        at_density=jit.address(helmholtz.at_density, Fluid.dtype, FluidState.dtype),
        at_pressure=jit.address(real_gas.gas_at_pressure, Fluid.dtype, FluidState.dtype),
    )
    for k, recipe in enumerate(species):
        for name, share in recipe:
            fluid.shares[k, names.index(name)] += share
    for i, name in enumerate(names):
        fluid.residual[i, i], fluid.ideal[i] = _residual(name).ctypes.data, coolprop.ideal_helmholtz(name, TAUS)
    for i, j in itertools.combinations(range(len(names)), 2):
        _add_pair(fluid, i, j, names[i], names[j])
    if len(names) == 1:
        fluid.fill(T_critical=constants[0].T_critical, T_triple=constants[0].T_triple)
        fluid.saturation_step, fluid.saturation = kept(("saturation", names[0]), lambda: _saturation_line(names[0]))
    _KEPT_ALIVE.append(fluid)  # two threads may both tabulate
    return fluid


def kept(what: object, compute: Callable[[], Value]) -> Value:
    """Return a table from the disk, or compute it. It lives as long as the process."""
    _KEPT_ALIVE.append(value := cache.kept(cache.key(_DIGESTS, coolprop.version(), what), compute))
    return value


@once
def _residual(name: str) -> Array:
    return kept(name, lambda: coolprop.residual_helmholtz(((name, 1.0),), TAUS, DELTAS))


def _add_pair(fluid: Fluid, i: int, j: int, one: str, two: str) -> None:
    pair, T, rho = coolprop.binary(one, two), fluid.T_reducing, fluid.rho_reducing
    fluid.T_asymmetry[i, j], fluid.v_asymmetry[i, j] = pair.beta_T**2, pair.beta_v**2
    fluid.T_cross[i, j] = 2 * pair.beta_T * pair.gamma_T * math.sqrt(T[i] * T[j])
    fluid.v_cross[i, j] = 2 * pair.beta_v * pair.gamma_v * (0.5 * (rho[i] ** (-1 / 3) + rho[j] ** (-1 / 3))) ** 3
    if pair.departure:
        fluid.residual[i, j] = _departure(one, two, pair).ctypes.data


@once
def _departure(one: str, two: str, pair: coolprop.Binary) -> Array:
    def compute() -> Array:
        half_and_half = coolprop.residual_helmholtz(((one, 0.5), (two, 0.5)), TAUS, DELTAS)
        return 4 * half_and_half - 2 * (_residual(one) + _residual(two))

    return kept((one, two, pair), compute)


def _saturation_line(name: str) -> tuple[float, Array]:
    """Return the step in sqrt(1 - T / T_critical), and at each knot ln of the liquid's and the gas's density."""
    known = coolprop.constants(name)
    coldest = max(known.T_triple, T_MIN - _OVERSHOOT)
    knots = np.linspace(0.0, math.sqrt(1 - coldest / known.T_critical), SATURATION_KNOTS)
    T = np.maximum(known.T_critical * (1 - knots**2), coldest)
    line = np.log([coolprop.saturated(name, T, quality, "rhomolar")[0] for quality in (0, 1)])
    line[:, 0] = math.log(known.rho_critical)
    good = (knots == 0) | (line[0] > line[1] + 1e-6)  # old versions of CoolProp fail next to the critical point
    return float(knots[1]), np.transpose([np.interp(knots, knots[good], side[good]) for side in line])
