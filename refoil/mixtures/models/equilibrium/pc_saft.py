"""PC-SAFT without association: Gross and Sadowski, Ind. Eng. Chem. Res. 40 (2001) 1244.

Segment diameters are in angstrom and energies in K. k_ij between refrigerant and oil is k0 + k1 T.
"""

import math

from refoil.mixtures.models.base import ExpressionModel
from refoil.mixtures.models.symbols import Expr, Symbols, each_component

MOLECULES_PER_CUBIC_ANGSTROM = 6.02214076e23 * 1e-30  # at 1 mol/m3

A = (
    (0.9105631445, -0.3084016918, -0.0906148351),
    (0.6361281449, 0.1860531159, 0.4527842806),
    (2.6861347891, -2.5030047259, 0.5962700728),
    (-26.547362491, 21.419793629, -1.7241829131),
    (97.759208784, -65.255885330, -4.1302112531),
    (-159.59154087, 83.318680481, 13.776631870),
    (91.297774084, -33.746922930, -8.6728470368),
)
B = (
    (0.7240946941, -0.5755498075, 0.0976883116),
    (2.2382791861, 0.6995095521, -0.2557574982),
    (-4.0025849485, 3.8925673390, -9.1558561530),
    (-21.003576815, -17.215471648, 20.642075974),
    (26.855641363, 192.67226447, -38.804430052),
    (206.55133841, -161.82646165, 93.626774077),
    (-355.60235612, -165.20769346, -29.666905585),
)


def _segments(v: Symbols) -> tuple[list[Expr], ...]:
    """Return m, sigma, epsilon and the temperature-dependent diameter of every component."""
    from sympy import exp

    m, sigma, epsilon = (each_component(v, name) for name in ("m", "sigma", "epsilon"))
    return m, sigma, epsilon, [s * (1 - 0.12 * exp(-3 * e / v.T)) for s, e in zip(sigma, epsilon, strict=True)]


def _moment(v: Symbols, power: int) -> Expr:
    """Return zeta_n over the molar density."""
    m, _, _, d = _segments(v)
    return math.pi / 6 * MOLECULES_PER_CUBIC_ANGSTROM * sum(x * m[i] * d[i] ** power for i, x in enumerate(v.x))


def _integral(constants: tuple[tuple[float, float, float], ...], m: Expr, eta: Expr) -> Expr:
    total: Expr = 0
    for c0, c1, c2 in reversed(constants):
        total = total * eta + c0 + (1 - 1 / m) * (c1 + (1 - 2 / m) * c2)
    return total


def residual_helmholtz_energy(v: Symbols) -> Expr:
    from sympy import log, sqrt

    m, sigma, epsilon, d = _segments(v)
    x, oil = v.x, len(v.pairs)
    components = range(oil + 1)
    z0, z1, z2, z3 = (_moment(v, power) for power in range(4))
    eta, zeta2 = z3 * v.rho, z2 * v.rho
    void = 1 - eta
    m_mean = sum(x[i] * m[i] for i in components)

    hard_sphere = (3 * z1 * zeta2 / void + z2**2 * zeta2 / (z3 * void**2) + (z2**3 / z3**2 - z0) * log(void)) / z0
    contact = [1 / void + 1.5 * d[i] * zeta2 / void**2 + 0.5 * d[i] ** 2 * zeta2**2 / void**3 for i in components]
    hard_chain = m_mean * hard_sphere - sum(x[i] * (m[i] - 1) * log(contact[i]) for i in components)

    def dispersion_sum(power: int) -> Expr:
        total = sum((x[i] * m[i]) ** 2 * epsilon[i] ** power * sigma[i] ** 3 for i in components)
        for j in components:
            for i in range(j):
                k = v.pairs[i].k0 + v.pairs[i].k1 * v.T if j == oil else v.interaction[i][j]
                energy = sqrt(epsilon[i] * epsilon[j]) * (1 - k)
                total += 2 * x[i] * x[j] * m[i] * m[j] * energy**power * (sigma[i] + sigma[j]) ** 3 / 8
        return total / v.T**power

    c1 = 1 / (
        1
        + m_mean * eta * (8 - 2 * eta) / void**4
        + (1 - m_mean) * eta * (20 + eta * (-27 + eta * (12 - 2 * eta))) / (void * (2 - eta)) ** 2
    )
    first = 2 * _integral(A, m_mean, eta) * dispersion_sum(1)
    second = m_mean * c1 * _integral(B, m_mean, eta) * dispersion_sum(2)
    return hard_chain - math.pi * MOLECULES_PER_CUBIC_ANGSTROM * v.rho * (first + second)


PC_SAFT = ExpressionModel(
    name="pc-saft",
    parameters=dict.fromkeys(("m", "sigma", "epsilon", "m_oil", "sigma_oil", "epsilon_oil")) | {"k0": 0.0, "k1": 0.0},
    expression=residual_helmholtz_energy,
    covolume=lambda v: _moment(v, 3),
    packings=(0.44, 0.15, 0.7),
)
