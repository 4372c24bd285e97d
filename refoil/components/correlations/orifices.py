"""Flow through an orifice."""

import math

from refoil.compiling.jit import compilable

CHOKED_DROP = 0.45  # of the upstream pressure: the critical ratio of a gas with cp/cv = 1.3
LAMINAR_MASS_FLUX = 1.0  # kg/(m2 s) below which the pressure drop turns linear in the flow


@compilable
def orifice_flux_squared(drop: float, p_upstream: float, density: float, liquid: float) -> float:
    """Return G |G|, for the mass flux G in kg/(m2 s) that a `drop` in Pa drives through an orifice's effective area.

    G = Y sqrt(2 rho dp) with Y = 1 - x / (3 x_T), where x = dp / p is at most x_T = 0.45. The form is recalled from
    IEC 60534. `liquid` runs from 0 for a gas to 1 for a liquid, which does not expand but chokes at the same ratio.
    """
    limit = CHOKED_DROP * max(p_upstream, 1e-6)
    drop = max(-limit, min(limit, drop))
    return 2.0 * density * drop * (1.0 - (1.0 - liquid) * abs(drop) / (3.0 * limit)) ** 2


@compilable
def with_laminar_loss(flux: float) -> float:
    """Return G |G| for a mass flux G, turning linear at the smallest flows so that a stopped system can settle."""
    return flux * math.hypot(flux, LAMINAR_MASS_FLUX)


@compilable
def flux_with_laminar_loss(squared: float) -> float:
    """Invert `with_laminar_loss`."""
    return math.copysign(
        math.sqrt(math.hypot(squared, 0.5 * LAMINAR_MASS_FLUX**2) - 0.5 * LAMINAR_MASS_FLUX**2), squared
    )
