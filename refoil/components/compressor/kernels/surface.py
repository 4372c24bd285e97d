"""Compiled: the gas at a liquid's surface, which has the liquid's temperature."""

import math

from refoil.checks import Array
from refoil.compiling.jit import compilable
from refoil.components.compressor.kernels.body import Body
from refoil.mixtures.kernels.calls import new_state
from refoil.mixtures.kernels.dew import set_vapor, vapor_pressure_slope
from refoil.mixtures.kernels.liquid import set_temperature
from refoil.mixtures.kernels.real_gas import below_ceiling
from refoil.mixtures.kernels.records import H_IDEAL_GAS, V_POYNTING, R, Record


@compilable
def _bridge_critical_temperature(mix: Record, gas: Record) -> None:
    """Spread over the last per cent below it the jump where an equation of state turns to its dense root."""
    weight = 100.0 * (gas.T / mix.T_critical - 0.99)
    for side in (-1.0, 1.0):
        s = new_state()
        set_temperature(mix, s, mix.T_critical * (1.0 + side * 1e-12))
        s.p = gas.p
        for i in range(mix.n):
            s.x[i] = gas.x[i]
        below_ceiling(mix, s, mix.vapor)
        for i in range(mix.n):
            gas.ln_k[i] += side * weight * s.ln_k[i]


@compilable
def set_surface_gas(mix: Record, body: Body, gas: Record, T: float, p: float, Z: float, fractions: Array) -> None:
    """Evaluate the state `gas`, from a first guess `Z`, and put what the layers need of it in the body."""
    set_temperature(mix, gas, T)
    set_vapor(mix, gas, p, fractions)
    gas.Z = 0.0 if mix.equation_of_state else Z
    below_ceiling(mix, gas, mix.vapor)
    if mix.equation_of_state and 0.99 < T / mix.T_critical < 1.0 and p > 0.8 * mix.p_critical:
        _bridge_critical_temperature(mix, gas)
    body.gas_fugacity = body.gas_virial = ideal_h = slope = molar_mass = 0.0
    for i in range(mix.n):
        body.y[i], body.gas_phi[i] = gas.x[i], math.exp(gas.ln_k[i]) / gas.p if body.real_solubility else 1.0
        body.gas_k[i] = p * body.gas_phi[i]
        body.gas_virial += gas.x[i] * (math.log(body.gas_phi[i]) / max(p, 1e3) - gas.pure[i, V_POYNTING] / (R * T))
        body.gas_fugacity += body.y[i] * body.gas_k[i]
        ideal_h += fractions[i] * gas.pure[i, H_IDEAL_GAS]
        slope += gas.x[i] * vapor_pressure_slope(mix, i, T)
        molar_mass += gas.x[i] * mix.molar_mass[i]
    for i in range(mix.n):
        body.h_offset[i] = gas.pure[i, H_IDEAL_GAS] - ideal_h
    # The heat of absorption warms the surface, and so raises its fugacity; yet to be divided by the conductance.
    body.surface_resistance = 0.0 if body.isothermal else abs(body.gas_fugacity) * R * (T * slope) ** 2 / molar_mass


@compilable
def released_enthalpy(mix: Record, gas: Record) -> float:
    """Return that of gas that leaves the liquid. A model with a vapor of its own reads the real one only now."""
    if gas.v == 0.0:
        below_ceiling(mix, gas, mix.real_gas)
    return float(gas.h_mix)
