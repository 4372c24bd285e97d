"""Wohl's three-suffix expansion: Restrepo, Bent and Michels, AIChE J. 55 (2009) 3241, eqs. 7 to 9.

`q` is q1/q2, the refrigerant's size over the oil's. A12 = a12 + b12 t + c12 t^2, and A21 likewise.
The optional four-suffix term, -x1 z1 z2^2 (d + d_slope t), changes neither end's activity coefficient.
"""

from refoil.mixtures.models.base import ExpressionModel
from refoil.mixtures.models.symbols import Expr, Symbols


def refrigerant_interactions(v: Symbols) -> Expr:
    """Return the Margules terms between refrigerants, which make up all of gE/RT once the oil is gone."""
    n = len(v.pairs)
    return sum(v.interaction[i][j] * v.x[i] * v.x[j] for j in range(n) for i in range(j))


def excess_gibbs_energy(v: Symbols) -> Expr:
    oil = v.x[-1]
    size = sum(x * pair.q for x, pair in zip(v.x, v.pairs, strict=False)) + oil
    z_oil = oil / size
    # The ternary constants are those that let a refrigerant be split into identical parts without effect.
    total = refrigerant_interactions(v)
    for x, pair in zip(v.x, v.pairs, strict=False):
        A12 = pair.a12 + pair.b12 * v.t + pair.c12 * v.t**2
        A21 = pair.a21 + pair.b21 * v.t + pair.c21 * v.t**2
        D = pair.d + pair.d_slope * v.t
        total += x * z_oil * (z_oil * A12 + (1 - z_oil) * (pair.q * A21 - z_oil * D))
    return total


WOHL = ExpressionModel(
    name="wohl",
    parameters={"q": None} | dict.fromkeys(("a12", "b12", "c12", "a21", "b21", "c21", "d", "d_slope"), 0.0),
    expression=excess_gibbs_energy,
)
