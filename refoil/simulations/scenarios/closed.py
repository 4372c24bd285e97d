"""Closed, isothermal cases: the laboratory cell, and a stopped system that settles."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from refoil import checks
from refoil.components import Effects, HermeticCompressor, Input, OilFilm, Shell, Sump, VaporSpace
from refoil.components.network.inputs import TEMPERATURE, Signal, starting_value
from refoil.components.network.layout import Threshold
from refoil.errors import InputError, StateError
from refoil.mixtures.mixture import Mixture
from refoil.mixtures.models.diffusivity import DiffusivityChoice
from refoil.simulations.scenarios.settled import oil_and_volume, settled_state
from refoil.simulations.scenarios.signatures import sized_by_compressor
from refoil.simulations.simulation import Simulation, require_mixture


def _oil_options(compressor: HermeticCompressor) -> dict[str, Any]:
    film = compressor.film if isinstance(compressor.film, OilFilm) else None
    return {"film": film, **{name: getattr(compressor, name) for name in ("layers", "diffusivity", "convection")}}


def _as_cell(compressor: HermeticCompressor, given: Mapping[str, Any]) -> dict[str, Any]:
    area, T = compressor.sump_area, starting_value(TEMPERATURE, "T", given["T"])
    return _oil_options(compressor) | {
        "oil_height": compressor.oil_mass / (area * require_mixture(given["mixture"]).oil.density(T)),
        "cell_height": compressor.shell_volume / area,
        "diameter": math.sqrt(4 * area / math.pi),
    }


def _as_vessel(compressor: HermeticCompressor, given: Mapping[str, Any]) -> dict[str, Any]:
    return _oil_options(compressor) | oil_and_volume(compressor, given) | {"sump_area": compressor.sump_area}


@sized_by_compressor(_as_cell, "oil_height", "cell_height", "diameter")
def pressure_decay(
    mixture: Mixture,
    *,
    T: Signal,
    p0: float,
    oil_height: float,
    cell_height: float,
    diameter: float,
    diffusivity: DiffusivityChoice = None,
    effects: Effects | None = None,
    convection: bool = False,
    film: OilFilm | None = None,
    layers: int = 32,
    tolerance: float = 1e-4,
) -> Simulation:
    """Gas at `p0` Pa over still, fresh oil in an upright cylinder: the test of Marcelino Neto and Barbosa (2012).

    Lengths are in m. A number for `diffusivity` is D° in m2/s, which the thermodynamic factor multiplies.
    `effects=Effects.ideal()` gives the paper's ideal model. `convection=True` lets oil overturn that the
    refrigerant makes heavier. With a `compressor`, its shell is the cell.
    """
    area = math.pi / 4 * checks.positive("diameter", diameter, "m") ** 2
    if checks.positive("oil_height", oil_height, "m") >= checks.positive("cell_height", cell_height, "m"):
        raise InputError(f"oil_height = {oil_height:g} m leaves no room for gas under cell_height = {cell_height:g} m.")
    oil_mass = area * oil_height * require_mixture(mixture).oil.density(starting_value(TEMPERATURE, "T", T))
    shell = Shell(
        volume=area * cell_height,
        T=Input("T", T),
        isothermal=True,
        vapor=VaporSpace(p=checks.pressure("p0", p0), two_phase=True),
        sump=Sump(
            oil_mass=oil_mass,
            area=area,
            layers=layers,
            diffusivity=diffusivity,
            convection=convection,
            outgassing_time=None,
        ),
        films=[film] if film else [],
        effects=effects or Effects(),
    )
    return Simulation(mixture, [shell], tolerance=tolerance)


@sized_by_compressor(_as_vessel, "oil_mass", "volume", "sump_area")
def equalization(
    mixture: Mixture,
    *,
    T: float,
    oil_mass: float,
    charge: float,
    volume: float,
    sump_area: float,
    diffusivity: DiffusivityChoice = None,
    convection: bool = True,
    mass_transfer_coefficient: float | None = None,
    film: OilFilm | None = None,
    layers: int = 24,
    tolerance: float = 1e-4,
) -> Simulation:
    """A closed `volume` in m3 at `T` K, in which fresh oil takes up a `charge` in kg that may start partly liquid.

    The results' attributes give the `settled_pressure`, the `settled_charge_in_oil` and, once the run has got there,
    the `time_to_90_percent` of that charge. A light refrigerant may float on the oil by then, so the
    `time_to_90_percent_of_fall` of the pressure can be much later. `settled_state` gives the first two without a run.

    A `compressor` gives the oil, the sump and, unless there is a `volume` for the whole system, its shell's volume.
    """
    shell = Shell(
        volume=checks.positive("volume", volume, "m3"),
        T=Input("T", checks.temperature("T", T)),
        isothermal=True,
        vapor=VaporSpace(mass=checks.positive("charge", charge, "kg", or_zero=True), two_phase=True),
        sump=Sump(
            oil_mass=checks.positive("oil_mass", oil_mass, "kg"),
            area=checks.positive("sump_area", sump_area, "m2"),
            layers=layers,
            diffusivity=diffusivity,
            convection=convection,
            mass_transfer_coefficient=mass_transfer_coefficient,
            outgassing_time=None,
        ),
        films=[film] if film else [],
    )
    simulation = Simulation(mixture, [shell], tolerance=tolerance)
    try:
        end = settled_state(mixture, T=T, oil_mass=oil_mass, charge=charge, volume=volume)
    except StateError:  # the run will end with the shell full
        return simulation
    in_sump = simulation.values["sump_oil_mass"] / oil_mass
    simulation._note_time_of(
        "time_to_90_percent", Threshold("sump_dissolved_mass", 0.9 * end.charge_in_oil * in_sump, True)
    )
    p0 = simulation.values["shell_pressure"]
    if p0 - end.pressure > 1e-3 * p0:
        nearly = Threshold("shell_pressure", end.pressure + 0.1 * (p0 - end.pressure), rising=False)
        simulation._note_time_of("time_to_90_percent_of_fall", nearly)
    simulation._note(settled_pressure=end.pressure, settled_charge_in_oil=end.charge_in_oil)
    return simulation
