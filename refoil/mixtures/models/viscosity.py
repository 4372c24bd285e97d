"""Mixing rules for the liquid's viscosity."""

from __future__ import annotations

import math

import numpy as np

from refoil.compiling.jit import compilable
from refoil.mixtures.fluids.refrigerant import Refrigerant
from refoil.mixtures.kernels import records as c
from refoil.mixtures.kernels.liquid import cubic_weights
from refoil.mixtures.kernels.records import Record
from refoil.mixtures.models.correlation import Correlation
from refoil.mixtures.models.rule import Rule, linear_in_t_and_w
from refoil.mixtures.models.supplier import kernels as supplier_kernels
from refoil.mixtures.models.supplier import plausibility
from refoil.mixtures.oils.oil import Oil


@compilable
def from_seeton_scale(mix: Record, y: float) -> float:
    """Return the kinematic viscosity in m2/s."""
    position = max((y - c.SEETON_FIRST) / c.SEETON_STEP, 0.0)
    if not position < c.SEETON_KNOTS - 1:  # the Bessel term has died out
        return (math.exp(math.exp(min(y, 5.0))) - 0.7) * 1e-6
    k, a, b, d, e = cubic_weights(position, c.SEETON_KNOTS)
    table = mix.seeton_ln_nu
    return math.exp(a * table[k] + b * table[k + 1] + d * table[k + 2] + e * table[k + 3])


@compilable
def _seeton(mix: Record, s: Record, by_volume: bool) -> float:
    n = mix.n
    y = total = oil_interaction = 0.0
    for i in range(n + 1):
        share = s.w[i] * (s.pure[i, c.V_LIQUID] if by_volume else 1.0)
        interaction = oil_interaction
        if i < n:
            interaction = s.w[i] * s.w[n] * linear_in_t_and_w(mix.viscosity_parameters[i], 0, s, 1.0 - s.w[n])
            oil_interaction += interaction
            interaction *= (1.0 - s.w[n]) / max(s.w[i], 1e-300)  # so that a blend of like parts is their whole
        y += (1.0 + interaction) * share * s.pure[i, c.SEETON_Y]
        total += share
    return float(from_seeton_scale(mix, y / total) / s.v)


def seeton_by_mass(mix: Record, s: Record) -> None:
    """Seeton's rule by mass, with an optional interaction phi = phi0 + phi_t t + phi_w w."""
    s.mu = _seeton(mix, s, False)


def seeton_by_volume(mix: Record, s: Record) -> None:
    """Seeton's rule by ideal volume; with phi, his third rule."""
    s.mu = _seeton(mix, s, True)


def yokozeki(mix: Record, s: Record) -> None:
    """Eq. 7 of Yokozeki, Takigawa and Sandler (2000), in cP. A blend's parameters are averaged by moles."""
    n = mix.n
    ln_centipoise = math.log(1e-3)
    refrigerant = k1 = k2 = ln_refrigerant = 0.0
    for i in range(n):
        row = mix.viscosity_parameters[i]
        refrigerant += s.x[i] * (mix.molar_mass[i] / mix.molar_mass[n]) ** row[0]
        k1 += s.split[i] * row[1]
        k2 += s.split[i] * row[2]
        ln_refrigerant += s.split[i] * (s.pure[i, c.LN_VISCOSITY] - ln_centipoise)
    xi = refrigerant / (refrigerant + s.x[n])
    s.mu = 1e-3 * math.exp(xi**k1 * ln_refrigerant + (1.0 - xi) ** k2 * (s.pure[n, c.LN_VISCOSITY] - ln_centipoise))


def _install_yokozeki(refrigerant: Refrigerant, oil: Oil, rule: Correlation, record: Record) -> None:
    """Take the refrigerant's viscosity from the paper's eq. 6, where its coefficients are given."""
    for i, species in enumerate(refrigerant.species):
        A, B, C, D, E = record["viscosity_parameters"][i, 3:8]
        if B:
            T = np.minimum(c.T_GRID, 1.1 * species.constant("T_critical"))
            record["curves"][i, :, c.LN_VISCOSITY] = math.log(1e-3) + A + B / (T + C) + D * T + E * T**2


_PHI = dict.fromkeys(("phi0", "phi_t", "phi_w"), 0.0)

VISCOSITY_RULES = {
    "seeton-mass": Rule(seeton_by_mass, _PHI),
    "seeton-volume": Rule(seeton_by_volume, _PHI),
    "yokozeki": Rule(yokozeki, {"k": None, "k1": 1.0, "k2": 1.0} | dict.fromkeys("ABCDE", 0.0), _install_yokozeki),
    "supplier": Rule(supplier_kernels.viscosity, plausibility.VISCOSITY_PARAMETERS, plausibility.check_viscosity_rule),
}
