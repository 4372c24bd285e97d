"""What a viscosity means for a bearing."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from refoil import checks
from refoil.checks import Array, Values
from refoil.components.correlations.bearings import ocvirk_film, reference_viscosity
from refoil.errors import ExtrapolationWarning, InputError, warn

LIKELY_RPM = 900.0  # few shafts turn so often in a second


def _check_speed(name: str, speed: float) -> None:
    if checks.positive(f"speed of {name!r}", speed, "1/s") >= LIKELY_RPM:
        warn(f"The speed of {name!r}, {speed:g}, is taken in revolutions a second; 3000 rpm is 50.", UserWarning)


def _check_length(name: str, value: float, most: float) -> None:
    if checks.positive(name, value, "m") > most:
        raise InputError(f"{name} = {value:g} m is above {most:g} m. Give it in metres.")


def _check_viscosities(name: str, values: Values, unit: str) -> None:
    if (checks.as_array(name, values) <= 0).any():
        raise InputError(f"{name} must be above 0 {unit}.")


@dataclass(frozen=True)
class JournalBearing:
    """A plain bearing under a steady load, by Ocvirk's theory of short bearings.

    `radius`, `length` and the radial `clearance` are in m, `load` is in N, and `speed` is in revolutions a second.
    """

    name: str
    _: KW_ONLY
    radius: float
    length: float
    clearance: float
    load: float
    speed: float

    def __post_init__(self) -> None:
        _check_length(f"radius of {self.name!r}", self.radius, 0.5)
        _check_length(f"length of {self.name!r}", self.length, 1.0)
        _check_length(f"clearance of {self.name!r}", self.clearance, 0.05 * self.radius)
        checks.positive(f"load of {self.name!r}", self.load, "N", or_zero=True)
        _check_speed(self.name, self.speed)
        if self.length > self.radius * (1 + 1e-9):
            warn(
                f"{self.name!r} is longer than half its diameter, so the theory of short bearings overstates its film.",
                ExtrapolationWarning,
            )

    def film_thickness(self, viscosity: Values) -> Values:
        """Return the least thickness of the oil film in m, at a dynamic viscosity in Pa s."""
        _check_viscosities("viscosity", viscosity, "Pa s")
        scale = 2 * math.pi * self.speed * self.radius * self.length**3 / (4 * self.clearance**2)

        def thickness(mu: Array) -> Array:
            return np.array([self.clearance * ocvirk_film(self.load / (scale * each)) for each in mu.tolist()])

        return checks.elementwise(thickness, viscosity, name=f"{self.name}_film_thickness", units="m")


@dataclass(frozen=True)
class RollingBearing:
    """A ball or roller bearing. `pitch_diameter` is in m, and `speed` in revolutions a second."""

    name: str
    _: KW_ONLY
    pitch_diameter: float
    speed: float

    def __post_init__(self) -> None:
        _check_length(f"pitch_diameter of {self.name!r}", self.pitch_diameter, 2.0)
        _check_speed(self.name, self.speed)

    def viscosity_ratio(self, kinematic_viscosity: Values) -> Values:
        """Return ISO 281's kappa, at a kinematic viscosity in m2/s. For diluted oil it is an upper bound."""
        _check_viscosities("kinematic_viscosity", kinematic_viscosity, "m2/s")
        needed = reference_viscosity(self.speed, self.pitch_diameter)
        name = f"{self.name}_viscosity_ratio"
        return checks.elementwise(lambda nu: nu / needed, kinematic_viscosity, name=name, units="1")
