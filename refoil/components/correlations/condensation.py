"""Vapor that condenses in a shell: on cold walls, and as fog. The widths and times are estimates."""

from refoil.compiling.jit import compilable
from refoil.components.correlations.smooth import positive_part

LEAST_LATENT_HEAT = 2e4  # J/kg; keeps the rate finite at the critical point
FOG_ONSET = 0.02  # supersaturation, about 0.6 K, up to which vapor condenses only on surfaces
FOG_TIME = 0.01  # s in which supersaturated gas rains out


@compilable
def wall_condensation(conductance: float, subcooling: float, latent_heat: float) -> float:
    """Return the kg/s that condense on a wall `subcooling` K below the dew point, through a `conductance` in W/K."""
    return conductance * positive_part(subcooling, 0.3) / max(latent_heat, LEAST_LATENT_HEAT)


@compilable
def fog_rate(supersaturation: float, mist: float) -> float:
    """Return the share of a gas's mass that rains out each second.

    `supersaturation` is ln(p / dew pressure), and `mist` the share of the volume that is already droplets.
    """
    return (positive_part(supersaturation - FOG_ONSET, FOG_ONSET) + 0.1 * mist * (1.0 - mist)) / FOG_TIME
