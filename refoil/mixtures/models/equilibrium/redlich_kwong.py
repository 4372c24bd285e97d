"""Redlich-Kwong with the mixing rule of Yokozeki, Takigawa and Sandler, Purdue conference paper 488 (2000), eqs. 1-5.

In k_ij between a refrigerant and the oil, x_i is that of all refrigerant together. For a binary this is the paper's
eq. 4; for a blend it lets a refrigerant be split into identical parts without effect, which eq. 4 does not.
"""

from refoil.mixtures.kernels.records import R
from refoil.mixtures.models.base import ExpressionModel
from refoil.mixtures.models.symbols import Expr, Symbols, each_component


def _mixed(v: Symbols) -> tuple[Expr, Expr]:
    """Return a and b of the mixture."""
    from sympy import sqrt

    Tc, pc, *betas = (each_component(v, name) for name in ("Tc", "pc", "beta0", "beta1", "beta2", "beta3"))
    x, oil = v.x, len(v.pairs)
    alpha = [sum(beta[i] * (Tc[i] / v.T - v.T / Tc[i]) ** k for k, beta in enumerate(betas)) for i in range(oil + 1)]
    a_pure = [0.42748 * (R * Tc[i]) ** 2 / pc[i] * alpha[i] for i in range(oil + 1)]
    b_pure = [0.08664 * R * Tc[i] / pc[i] for i in range(oil + 1)]
    a = sum(x[i] ** 2 * a_pure[i] for i in range(oil + 1))
    b = sum(x[i] ** 2 * b_pure[i] for i in range(oil + 1))
    refrigerant = sum(x[:oil])
    for i, pair in enumerate(v.pairs):
        k = pair.l12 * pair.l21 * (refrigerant + x[oil]) / (pair.l21 * refrigerant + pair.l12 * x[oil])
        a += 2 * x[i] * x[oil] * sqrt(a_pure[i] * a_pure[oil]) * (1 + pair.t12 / v.T) * (1 - k)
        b += x[i] * x[oil] * (b_pure[i] + b_pure[oil]) * (1 - pair.m12) * (1 - k)
        for j in range(i):
            a += 2 * x[i] * x[j] * sqrt(a_pure[i] * a_pure[j]) * (1 - v.interaction[i][j])
            b += x[i] * x[j] * (b_pure[i] + b_pure[j])
    return a, b


def residual_helmholtz_energy(v: Symbols) -> Expr:
    from sympy import log

    a, b = _mixed(v)
    return -log(1 - b * v.rho) - a / (b * R * v.T) * log(1 + b * v.rho)


REDLICH_KWONG = ExpressionModel(
    name="redlich-kwong",
    parameters=dict.fromkeys(("Tc", "pc", "beta0", "beta1", "l12", "l21"))
    | dict.fromkeys(("beta2", "beta3", "m12", "t12", "beta2_oil", "beta3_oil"), 0.0)
    | {"Tc_oil": 800.0, "pc_oil": 950e3, "beta0_oil": 1.0, "beta1_oil": 1.0},
    expression=residual_helmholtz_energy,
    covolume=lambda v: _mixed(v)[1],
)
