"""Thin liquid on a wall."""

from refoil.compiling.jit import compilable
from refoil.components.correlations.smooth import GRAVITY

THINNEST_CONDUCTOR = 2e-5  # m; a thinner film is at its wall's temperature all the same


@compilable
def drainage_speed(thickness: float, nu: float, height: float) -> float:
    """Return how fast a film thins on a vertical wall `height` m high, in m/s. `nu` is in m2/s.

    The mean thickness then follows Jeffreys (1930): (2/3) sqrt(nu height / (g t)).
    """
    return 9.0 / 8.0 * GRAVITY * thickness**3 / (nu * height)


@compilable
def film_heat_transfer(conductivity: float, thickness: float) -> float:
    """Return the coefficient from a wall to the middle of its film, in W/(m2 K), by conduction."""
    return 2.0 * conductivity / (thickness + THINNEST_CONDUCTOR)
