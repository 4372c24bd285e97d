"""A compressor shell whose circuit is another program's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from refoil import checks
from refoil.components import (
    CarryOver,
    HermeticCompressor,
    Input,
    OpenPort,
    Reservoir,
)
from refoil.components.elements.feeds import Inflow, Outflow
from refoil.components.elements.fills import Fill
from refoil.components.network.component import Component
from refoil.components.network.inputs import Signal
from refoil.errors import InputError, unknown
from refoil.mixtures.medium import Medium
from refoil.mixtures.mixture import Mixture
from refoil.simulations.scenarios.parts import given_or, lone_shell
from refoil.simulations.scenarios.signatures import SHELL, machine, with_machine
from refoil.simulations.simulation import VISCOSITY_LIMIT, Simulation, require_mixture


@with_machine("volume", *SHELL)
def driven_shell(
    mixture: Mixture,
    *,
    compressor: HermeticCompressor | None = None,
    drive: Literal["flows", "pressure"] = "flows",
    T: float,
    p0: float,
    mass_fraction: float | None = None,
    mass_flow_in: Signal = 0.0,
    enthalpy_in: Signal = None,
    oil_fraction_in: Signal = 0.0,
    composition_in: Sequence[Signal] | None = None,
    mass_flow_out: Signal = None,
    oil_fraction_out: Signal = None,
    pressure: Signal = None,
    T_gas: Signal = None,
    T_ambient: Signal = None,
    running: Signal = 0.0,
    motor_heat: Signal = 0.0,
    viscosity_limit: float = VISCOSITY_LIMIT,
    tolerance: float = 1e-4,
    **fields: Any,
) -> Simulation:
    """A shell for a cycle model to `step`, with its oil saturated at `T` and `p0`, or at a given `mass_fraction`.

    The link "inlet" brings `mass_flow_in` kg/s of refrigerant and oil at `enthalpy_in` J/kg, by default that of the
    starting gas. A blend's `composition_in` becomes one input for each species.

    With `drive="flows"`, "outlet" takes `mass_flow_out` kg/s with `oil_fraction_out`, and `shell_pressure` follows.
    With `drive="pressure"`, "outlet" passes whatever gas keeps the shell at `pressure` Pa; gas that it draws back in
    has the nominal composition and `T_gas`. Either way, what foam lifts out leaves by "carry_over", on top of that.

    Describe the machine as `compressor`, or by its fields as keywords, which also replace those of a `compressor`.
    """
    compressor = machine(compressor, fields)
    if drive not in ("flows", "pressure"):
        raise unknown("drive", drive, ("flows", "pressure"))
    of_flows = {"mass_flow_out": mass_flow_out, "oil_fraction_out": oil_fraction_out}
    for name, value in ({"pressure": pressure, "T_gas": T_gas} if drive == "flows" else of_flows).items():
        if value is not None:
            raise InputError(f"A shell with drive={drive!r} does not take {name}. Leave it out or change the drive.")
    refrigerant = require_mixture(mixture).refrigerant
    T, p0 = checks.temperature("T", T, refrigerant.T_lowest), checks.pressure("p0", p0)
    gas = Fill(Medium(mixture))
    gas.at_pressure(T, p0, refrigerant.mass_fractions)
    switch = Input("running", running)
    inlet = Inflow(
        mass_flow=Input("mass_flow_in", mass_flow_in),
        enthalpy=Input("enthalpy_in", given_or(enthalpy_in, gas.port.h)),
        oil_fraction=Input("oil_fraction_in", oil_fraction_in),
        composition=_composition(mixture, composition_in),
    )
    outlet: list[Component]
    if drive == "flows":
        oil_fraction = Input("oil_fraction_out", given_or(oil_fraction_out, 0.0))
        outlet = [Outflow(mass_flow=Input("mass_flow_out", given_or(mass_flow_out, 0.0)), oil_fraction=oil_fraction)]
    else:
        outlet = [
            Reservoir(
                "system",
                pressure=Input("pressure", given_or(pressure, p0)),
                temperature=Input("T_gas", given_or(T_gas, T)),
            ),
            OpenPort("outlet", "vapor", "system"),
        ]
    components = [
        *lone_shell(compressor, T, p0, mass_fraction, T_ambient=T_ambient, motor_heat=motor_heat, running=switch),
        inlet,
        *outlet,
        CarryOver("carry_over", "sump", None),  # the oil's way back is the partner's
    ]
    return Simulation(mixture, components, tolerance=tolerance, viscosity_limit=viscosity_limit)


def _composition(mixture: Mixture, given: Sequence[Signal] | None) -> Sequence[Signal] | None:
    """Return a blend's shares as the inputs `composition_in_<species>`. `Inflow` refuses what does not fit."""
    refrigerant = mixture.refrigerant
    shares = given_or(given, refrigerant.mass_fractions)
    if not refrigerant.is_blend or not hasattr(shares, "__len__") or len(shares) != len(refrigerant.species):
        return given
    names = ("".join(filter(str.isalnum, species.name)) for species in refrigerant.species)
    return tuple(Input(f"composition_in_{name}", share) for name, share in zip(names, shares, strict=True))
