"""The state at which a closed, isothermal system settles, found without stepping through time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from refoil import checks
from refoil.components import HermeticCompressor
from refoil.components.compressor.layers import Layers
from refoil.components.compressor.liquid import Effects, Sump
from refoil.components.elements.fills import two_phase_fill
from refoil.components.elements.vapor_space import FULL
from refoil.errors import StateError
from refoil.mixtures.medium import Medium
from refoil.mixtures.mixture import Mixture
from refoil.simulations.scenarios.signatures import sized_by_compressor


@dataclass(frozen=True)
class SettledState:
    """Pressure in Pa, and masses in kg."""

    pressure: float
    mass_fraction: float
    """Of refrigerant in the oil-rich liquid."""
    charge_in_oil: float
    """Dissolved in the oil-rich liquid."""
    charge_in_sump: float
    """The same plus any in a second liquid."""
    charge_outside: float
    """As vapor, and as liquid that holds no oil."""
    vapor_composition: tuple[float, ...]
    """Mass fractions of the gas, by species."""


def oil_and_volume(compressor: HermeticCompressor, given: Mapping[str, Any]) -> dict[str, Any]:
    return {"oil_mass": compressor.oil_mass, "volume": compressor.shell_volume}


@sized_by_compressor(oil_and_volume, "oil_mass", "volume")
def settled_state(mixture: Mixture, *, T: float, oil_mass: float, charge: float, volume: float) -> SettledState:
    """Return where `oil_mass` and `charge` kg end up in a closed `volume` m3 at `T` K.

    A `compressor` gives the oil and, unless there is a `volume` for the whole system, its shell's volume.
    """
    from scipy.optimize import brentq

    T = checks.temperature("T", T, mixture.refrigerant.T_lowest)
    oil, volume = checks.positive("oil_mass", oil_mass, "kg"), checks.positive("volume", volume, "m3")
    charges = checks.positive("charge", charge, "kg", or_zero=True) * np.array(mixture.refrigerant.mass_fractions)
    fill, n = two_phase_fill(medium := Medium(mixture)), len(charges)
    sump = Layers(Sump(oil_mass=oil, area=1.0, layers=1, outgassing_time=None), medium, fill.port, Effects(), T, True)
    affinity, free = np.ones(n), volume - oil / mixture.oil.density(T)

    def in_sump(odds: float) -> checks.Array:
        return np.asarray(charges / (1 + math.exp(-odds) / affinity))

    def supersaturation(odds: float) -> float:
        """`odds` is about ln(charge in the sump / charge outside); the species' affinities and the room follow."""
        nonlocal affinity, free
        free = volume - oil / mixture.oil.density(T)
        for _ in range(200):
            room = free if free > 0 else volume
            outside = charges / (1 + math.exp(odds) * affinity)
            fill.evaluate(T, fill.at_density(T, (outside / room).tolist()))
            if not fill.port.p < checks.P_MAX:  # far too dense
                return -1e3
            layer = sump.probe((in_sump(odds) / oil).tolist())
            gas = sump.body.y[:n] * sump.body.gas_k[:n]
            ratios = np.log(np.maximum(layer.fugacity[:n], 1e-300) / np.maximum(gas, 1e-300))
            last, free = free, volume - oil * layer.volume
            if free < 0 and last < 0:  # the liquid alone would burst the vessel
                return 1e3
            affinity = affinity * np.exp(0.7 * (ratios.mean() - ratios))
            if np.ptp(ratios) < 1e-11 and abs(free - last) < 1e-13 * volume:
                break
        return float(ratios.mean())

    if charge == 0 and free > (1 - FULL) * volume:
        return SettledState(0.0, 0.0, 0.0, 0.0, 0.0, mixture.refrigerant.mass_fractions)
    odds, fits = 0.0, free > 0 and supersaturation(-40.0) < 0 < supersaturation(30.0)
    if fits:
        odds = brentq(supersaturation, -40.0, 30.0, xtol=1e-12)
    if not (fits and abs(supersaturation(odds)) < 1e-6 and free * (1 - fill.port.liquid_share) > (1 - FULL) * volume):
        raise StateError(
            f"{oil:g} kg of oil and a charge of {charge:g} kg of {mixture.refrigerant} would fill a volume of "
            f"{volume:g} m3 with liquid at {T:g} K. Lower the oil or the charge, or raise the volume."
        )
    sump.find_results()
    held, w = float(in_sump(odds).sum()), sump.body.results.mass_fraction
    dissolved = min(oil * sump.body.results.dissolved_mass, held)
    return SettledState(fill.port.p, w, dissolved, held, charge - held, tuple(fill.port.fractions))
