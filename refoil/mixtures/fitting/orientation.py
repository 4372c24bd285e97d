"""Notices a table that calls the oil's fraction the refrigerant's, or the other way round."""

from __future__ import annotations

import numpy as np

from refoil.checks import Array
from refoil.files.measurements import Measurements
from refoil.mixtures.fluids import curves
from refoil.mixtures.fluids.refrigerant import Refrigerant
from refoil.mixtures.kernels.records import V_LIQUID
from refoil.mixtures.oils.oil import Oil

CLEAR = 0.1  # ln of the ratio by which a quantity must go the wrong way, or two densities differ
CERTAIN = 4.0  # standard errors


def swap_question(refrigerant: Refrigerant, oil: Oil, table: Measurements, w: Array) -> str:
    """Return what to ask if the fraction looks like the oil's, and else nothing."""
    liquid = 1 / curves.interpolate(curves.species_curves(refrigerant.species[0])[:, V_LIQUID], table.T)
    heavier = float(np.median(np.log(liquid / oil.density(table.T))))
    is_compressed = table.density is not None or table.viscosity is not None or table.kinematic_viscosity is not None
    for name, values, direction in (
        ("pressure", None if is_compressed else table.p, 1.0),
        ("density", table.density, np.sign(heavier) * (abs(heavier) > 2 * CLEAR)),
        ("viscosity", table.kinematic_viscosity if table.viscosity is None else table.viscosity, -1.0),
    ):
        if values is not None and _trend(table.T, w, values) * direction < -(0.5 if name == "density" else 1) * CLEAR:
            return (
                f"The {name} {'falls' if direction > 0 else 'rises'} as {refrigerant} is added, which cannot be. "
                "Is the fraction the oil's, and not the refrigerant's, or the other way round? Mend its header, or "
                "say it with columns={HEADER: 'oil mass fraction'} or 'oil mole fraction'."
            )
    return ""


def _trend(T: Array, w: Array, values: Array) -> float:
    """Return the change in ln of the values over the span of w at one temperature; zero if it is in doubt."""
    known = values > 0
    if known.sum() < 4 or not np.ptp(w[known]):
        return 0.0
    ranks = np.unique(w[known], return_inverse=True)[1]  # no curve need be straight in w itself
    design = np.column_stack([np.ones(known.sum()), T[known] / T[known].mean() - 1, ranks / ranks.max()])
    inverse, y = np.linalg.pinv(design), np.log(values[known])
    fitted = inverse @ y
    scatter = np.linalg.norm(y - design @ fitted) / np.sqrt(known.sum() - 3)
    return float(fitted[2]) if abs(fitted[2]) > CERTAIN * scatter * np.linalg.norm(inverse[2]) else 0.0
