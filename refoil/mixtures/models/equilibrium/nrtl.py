"""NRTL: Renon and Prausnitz, AIChE J. 14 (1968) 135. tau12 = a12 + b12 / T with the refrigerant as 1; b is in K."""

from refoil.mixtures.models.base import ExpressionModel
from refoil.mixtures.models.symbols import Expr, Symbols


def excess_gibbs_energy(v: Symbols) -> Expr:
    from sympy import exp

    x, oil = v.x, len(v.pairs)
    components = range(oil + 1)
    tau = [[0 if oil in (i, j) else v.interaction[i][j] / 2 for j in components] for i in components]
    G: list[list[Expr]] = [[1] * (oil + 1) for _ in components]  # refrigerants mix at random among themselves
    for i, pair in enumerate(v.pairs):
        tau[i][oil], tau[oil][i] = pair.a12 + pair.b12 / v.T, pair.a21 + pair.b21 / v.T
        G[i][oil], G[oil][i] = exp(-pair.alpha * tau[i][oil]), exp(-pair.alpha * tau[oil][i])
    return sum(
        x[i] * sum(x[j] * tau[j][i] * G[j][i] for j in components) / sum(x[j] * G[j][i] for j in components)
        for i in components
    )


NRTL = ExpressionModel(
    name="nrtl",
    parameters=dict.fromkeys(("a12", "b12", "a21", "b21"), 0.0) | {"alpha": 0.3},
    expression=excess_gibbs_energy,
)
