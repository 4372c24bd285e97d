"""A film of oil that gas drags along a tube, level or upright. The forms rest on one secondary source each."""

import math

from refoil.compiling.jit import compilable
from refoil.components.correlations.smooth import GRAVITY, smooth_step

JACOBS = 0.85**2  # Wallis number under which gas no longer lifts oil; Jacobs et al. (1976), recalled
LEAST_WETTING = 1e-3  # of the gas's mass flux; the waves' term has a pole where the film stands still
FASTEST_FALL = 1.0  # m/s; a thick film turns turbulent


@compilable
def film_fall_speed(share: float, bore: float, weight: float, viscosity: float) -> float:
    """Return the mean m/s at which a laminar film that takes `share` of an upright tube would run down in still gas.

    `weight` is the film's density less the gas's, in kg/m3.
    """
    curvature = 1.0 + share * (0.25 + share * (0.1 + 0.05 * share))
    speed = weight * GRAVITY * (0.5 * bore * share) ** 2 * curvature / (12.0 * viscosity)
    return speed / math.hypot(1.0, speed / FASTEST_FALL)


@compilable
def film_drag_speed(
    share: float,
    bore: float,
    G: float,
    gas_density: float,
    gas_viscosity: float,
    density: float,
    viscosity: float,
    fall: float,
    waviness: float,
) -> float:
    """Return the mean m/s that gas of G kg/(m2 s) adds to a laminar film, which takes `share` of the tube.

    The shear is f rho u^2 / 2, with f = 0.046 Re^-0.2 (1 + 0.0784 delta+^1.4 Re^-0.3 Re_film^-0.3), after Sethi and
    Hrnjak. The film's own flow is this speed less `fall`. `waviness`, from 0 to 1, multiplies the second term.
    """
    core, speed = 0.5 * bore * math.sqrt(1.0 - share), G / (gas_density * (1.0 - share))
    Re = gas_density * speed * bore / gas_viscosity
    smooth = 0.023 * math.pow(Re, -0.2) * gas_density * speed * speed
    per_shear = bore * bore * share / (16.0 * viscosity * core)
    thickness = (0.5 * bore - core) * math.sqrt(gas_density * smooth) / gas_viscosity  # delta+ under a smooth film
    waves = waviness * 0.0784 * math.pow(thickness, 1.4) * math.pow(Re * bore / (4.0 * viscosity), -0.3)
    # Solve factor = 1 + waves factor^0.7 flux^-0.3 for ln(factor). The residual rises, by at least 0.3.
    least, ln_factor = LEAST_WETTING * G, 0.0
    low, high = 0.0, math.log(1.0 + waves * math.pow(least, -0.3)) / 0.3
    for _ in range(50):
        dragged = density * share * per_shear * smooth * math.exp(ln_factor)
        net = max(dragged - density * share * fall, 0.0)
        squared = net * net + least * least
        extra = waves * math.exp(0.7 * ln_factor - 0.15 * math.log(squared))
        residual = ln_factor - math.log(1.0 + extra)
        low, high = (ln_factor, high) if residual < 0.0 else (low, ln_factor)
        step = -residual / (1.0 - (0.7 - 0.3 * net * dragged / squared) * extra / (1.0 + extra))
        if not abs(step) > 1e-7:
            return per_shear * smooth * math.exp(ln_factor + step)
        ln_factor = ln_factor + step if low < ln_factor + step < high else 0.5 * (low + high)
    return per_shear * smooth * math.exp(ln_factor)


@compilable
def lifting(wallis: float) -> float:
    """Return 1 where gas is fast enough to carry liquid up a riser, and 0 where not. At Jacobs's flux it is a half."""
    return smooth_step(wallis, 0.93 * JACOBS, 1.07 * JACOBS)
