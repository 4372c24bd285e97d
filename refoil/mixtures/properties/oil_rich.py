"""Tabulates the oil-rich liquid under the nominal gas, for the oil in a circuit."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from refoil.checks import P_MAX, Array
from refoil.errors import InputError
from refoil.mixtures.fluids.curves import interpolate
from refoil.mixtures.kernels import arrays, oil_rich
from refoil.mixtures.kernels.oil_rich import ACTIVITY_STEPS, OilRichTable
from refoil.mixtures.kernels.records import LN_PSAT
from refoil.mixtures.kernels.splines import TEMPERATURES
from refoil.mixtures.properties.record import liquid_states
from refoil.mixtures.properties.solver import Solver

RICHEST = 2 / 3  # refrigerant beyond this mass fraction counts as a liquid of its own, which boils as if oil-free


@lru_cache(maxsize=16)
def oil_rich_table(solver: Solver) -> OilRichTable:
    refrigerant, record = solver.refrigerant, solver.record
    n, z, T = len(refrigerant.species), np.array(refrigerant.mole_fractions), np.maximum(TEMPERATURES, solver.T_lowest)
    dew = 1 / sum(z[i] * np.exp(-interpolate(record["curves"][i, :, LN_PSAT], T)) for i in range(n))
    p = np.minimum(np.outer(dew, np.maximum(np.arange(ACTIVITY_STEPS + 1) / ACTIVITY_STEPS, 1e-9)), 0.5 * P_MAX)
    grid = np.repeat(T, ACTIVITY_STEPS + 1)
    saturated = solver.solubilities(grid, p.ravel()).reshape(*p.shape, -1)
    richest = np.fmin(solver.miscibility_gaps(T)[:, :1], RICHEST)
    # There is no solubility above the model's own dew point, nor in dense fluid.
    w = np.where(np.isnan(saturated[..., 0]) & (refrigerant.T_critical > T)[:, None], richest, saturated[..., 0])
    w = np.fmax.accumulate(np.minimum(w, richest), axis=1)
    split = _filled(np.where(np.isnan(saturated[..., :1]), np.nan, saturated[..., 1 : 1 + n]))
    states = liquid_states(record, grid, p.ravel(), w.ravel(), split.reshape(-1, n)).reshape(*p.shape, -1)
    masses = split * record["molar_mass"][:n]
    values = np.zeros((*p.shape, oil_rich.COLUMNS))
    values[..., oil_rich.W], values[..., oil_rich.VOLUME] = w, states[..., arrays.VOLUME]
    values[..., oil_rich.ENERGY] = states[..., arrays.ENTHALPY] - p * states[..., arrays.VOLUME]
    with np.errstate(invalid="ignore"):
        values[..., oil_rich.LN_VISCOSITY] = np.log(states[..., arrays.VISCOSITY])
    values[..., oil_rich.AFFINITY :][..., :n] = masses / masses.sum(axis=-1, keepdims=True) / z
    if not np.isfinite(values := _filled(values)).all():
        raise InputError(f"The model of {solver.name} has no liquid oil at some temperature. Check its parameters.")
    # Straight on past the ends of T and past zero activity; level beyond an activity of 1.
    values = np.pad(values, ((1, 1), (1, 0), (0, 0)), mode="reflect", reflect_type="odd")
    return OilRichTable(values=np.pad(values, ((0, 0), (0, 2), (0, 0)), mode="edge"))


def _filled(values: Array) -> Array:
    """Give a state that the model lacks the values of the next leaner one."""
    for k in range(1, values.shape[1]):
        missing = ~np.isfinite(values[:, k]).all(axis=-1)
        values[missing, k] = values[missing, k - 1]
    return values
