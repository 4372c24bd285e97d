"""Peng-Robinson, with a plain k_ij or with Huron and Vidal's rule over UNIQUAC.

The latter is that of Bobbo, Pernechele, Fedele and Stryjek, J. Chem. Eng. Data 53 (2008), doi:10.1021/je800429j, with
the bracket of their eq. 7a put right. Its slopes are per K from 273.15 K, and `a_oil` is in Pa m6/mol2.
"""

import math

from refoil.mixtures.kernels.records import R
from refoil.mixtures.models.base import ExpressionModel
from refoil.mixtures.models.symbols import Expr, Symbols, each_component

SQRT2 = math.sqrt(2)
HURON_VIDAL = 2 * SQRT2 / math.log((2 + SQRT2) / (2 - SQRT2))
OMEGA_A, OMEGA_B = 0.45723552892138218, 0.077796073903888456


def _attraction(T: Expr, Tc: Expr, pc: Expr, omega: Expr) -> Expr:
    from sympy import sqrt

    kappa = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
    return OMEGA_A * (R * Tc) ** 2 / pc * (1 + kappa * (1 - sqrt(T / Tc))) ** 2


def _covolumes(v: Symbols) -> list[Expr]:
    return [OMEGA_B * R * Tc / pc for Tc, pc in zip(each_component(v, "Tc"), each_component(v, "pc"), strict=True)]


def covolume(v: Symbols) -> Expr:
    return sum(x * b for x, b in zip(v.x, _covolumes(v), strict=True))


def _helmholtz(v: Symbols, a_over_b: Expr) -> Expr:
    from sympy import log

    packing = covolume(v) * v.rho
    attraction = log((1 + (1 + SQRT2) * packing) / (1 + (1 - SQRT2) * packing)) / (2 * SQRT2)
    return -log(1 - packing) - a_over_b / (R * v.T) * attraction


def with_k_ij(v: Symbols) -> Expr:
    from sympy import sqrt

    pure = [_attraction(v.T, *c) for c in zip(*(each_component(v, n) for n in ("Tc", "pc", "omega")), strict=True)]
    x, oil = v.x, len(v.pairs)
    a = sum(x[i] ** 2 * pure[i] for i in range(oil + 1))
    for j in range(oil + 1):
        for i in range(j):
            k = v.pairs[i].k0 + v.pairs[i].k1 * v.t if j == oil else v.interaction[i][j]
            a += 2 * x[i] * x[j] * sqrt(pure[i] * pure[j]) * (1 - k)
    return _helmholtz(v, a / covolume(v))


def _uniquac(v: Symbols) -> Expr:
    """Return gE/RT, with a coordination number of 10."""
    from sympy import log

    r, q, x, oil = each_component(v, "r"), each_component(v, "q"), v.x, len(v.pairs)
    components, celsius = range(oil + 1), v.T - 273.15
    tau = [[1 if oil in (i, j) else 1 - v.interaction[i][j] for j in components] for i in components]
    for i, pair in enumerate(v.pairs):
        tau[i][oil], tau[oil][i] = pair.tau12 + pair.tau12_slope * celsius, pair.tau21 + pair.tau21_slope * celsius
    volume, area = (sum(x[i] * size[i] for i in components) for size in (r, q))
    combinatorial = sum(x[i] * (log(r[i] / volume) + 5 * q[i] * log(q[i] * volume / (r[i] * area))) for i in components)
    residual = sum(q[i] * x[i] * log(sum(q[j] * x[j] * tau[j][i] for j in components) / area) for i in components)
    return combinatorial - residual


def with_huron_vidal(v: Symbols) -> Expr:
    pure = [_attraction(v.T, pair.Tc, pair.pc, pair.omega) for pair in v.pairs]
    pure.append(v.pairs[0].a_oil + v.pairs[0].a_slope_oil * (v.T - 273.15))
    ideal = sum(x * a / b for x, a, b in zip(v.x, pure, _covolumes(v), strict=True))
    return _helmholtz(v, ideal - HURON_VIDAL * R * v.T * _uniquac(v))


_CRITICAL = dict.fromkeys(("Tc", "pc", "omega", "Tc_oil", "pc_oil"))

PENG_ROBINSON = ExpressionModel(
    name="peng-robinson",
    parameters=_CRITICAL | {"omega_oil": None, "k0": 0.0, "k1": 0.0},
    expression=with_k_ij,
    covolume=covolume,
)
PENG_ROBINSON_UNIQUAC = ExpressionModel(
    name="peng-robinson-uniquac",
    parameters=_CRITICAL
    | dict.fromkeys(("r", "q", "r_oil", "q_oil", "a_oil", "tau12", "tau21"))
    | dict.fromkeys(("a_slope_oil", "tau12_slope", "tau21_slope"), 0.0),
    expression=with_huron_vidal,
    covolume=covolume,
)
