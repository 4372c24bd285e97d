"""The oil film in a journal bearing, and the viscosity that a rolling bearing needs."""

import math

from refoil.compiling.jit import compilable


@compilable
def ocvirk_load(film: float) -> float:
    """Return a short bearing's load over mu omega R L^3 / (4 c^2), at a least `film` over the radial clearance c."""
    eccentricity, rest = 1.0 - film, film * (2.0 - film)
    return eccentricity * math.sqrt(math.pi**2 * rest + 16.0 * eccentricity**2) / rest**2


@compilable
def ocvirk_film(load: float) -> float:
    """Invert `ocvirk_load`, by bisection on the film's logarithm."""
    low, high = -30.0, 0.0
    for _ in range(56):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if ocvirk_load(math.exp(middle)) > load else (low, middle)
    return math.exp(high)


@compilable
def reference_viscosity(speed: float, pitch_diameter: float) -> float:
    """Return ISO 281's nu_1 in m2/s, for a speed in 1/s and a diameter in m."""
    rpm, mm = 60.0 * speed, 1e3 * pitch_diameter
    return float(1e-6 * (45000.0 * rpm**-0.83 if rpm < 1000.0 else 4500.0 * rpm**-0.5) / math.sqrt(mm))
