"""Mixing rules for the liquid's volume."""

from __future__ import annotations

import math

from refoil.mixtures.kernels import records as c
from refoil.mixtures.kernels.liquid import purity
from refoil.mixtures.kernels.records import Record
from refoil.mixtures.models.rule import Rule, linear_in_t_and_w
from refoil.mixtures.models.supplier import kernels as supplier_kernels
from refoil.mixtures.models.supplier import plausibility


def apparent_volume(mix: Record, s: Record) -> None:
    """The oil's own volume, and a refrigerant volume that goes from its dissolved value to CoolProp's liquid."""
    n = mix.n
    w = 1.0 - s.w[n]
    v = s.w[n] * s.pure[n, c.V_LIQUID] * math.exp(-mix.oil_compressibility * s.p)
    for i in range(n):
        dissolved = s.pure[i, c.V_DISSOLVED]
        excess = s.w[n] * linear_in_t_and_w(mix.volume_parameters[i], 0, s, w)
        v += s.w[i] * (dissolved + w * w * (s.pure[i, c.V_LIQUID] - dissolved) + excess)
    s.v = v


def shifted_volume(mix: Record, s: Record) -> None:
    """The equation of state's volume, shifted onto the oil's measured density and CoolProp's liquid."""
    v = s.v_model / s.molar_mass + s.w[mix.n] * mix.volume_parameters[0, 0]
    for i in range(mix.n):
        v += s.w[i] * purity(mix, s) * s.pure[i, c.V_PURE]
    s.v = v


DENSITY_RULES = {
    "apparent-volume": Rule(apparent_volume, dict.fromkeys(("excess0", "excess_t", "excess_w"), 0.0)),
    "shifted-model": Rule(shifted_volume, {"oil_volume_shift": None}),
    "supplier": Rule(supplier_kernels.volume, plausibility.PARAMETERS, plausibility.check_density_rule),
}
