"""The pure components as functions of temperature, tabulated for the kernels.

Dissolved refrigerant is referred to a liquid that is CoolProp's saturated liquid up to 0.9 Tc. Beyond that its volume
levels off, as in a solution, while its fugacity stays exact up to Tc and continues linearly in 1/T above.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from refoil.checks import Array
from refoil.errors import InputError
from refoil.mixtures.fluids import coolprop, lumped, reference
from refoil.mixtures.fluids.refrigerant import Species
from refoil.mixtures.kernels import records as c
from refoil.mixtures.kernels.records import T_GRID, R
from refoil.mixtures.oils.oil import Oil
from refoil.mixtures.viscosity_scale import seeton, seeton_inverse

_TRANSPORT = {"viscosity": c.LN_VISCOSITY, "conductivity": c.CONDUCTIVITY, "surface_tension": c.SURFACE_TENSION}
_TEMPLATE = "R134a"  # scaled by corresponding states where CoolProp lacks a transport property


def leveled(T: Array, knee: float, width: float) -> Array:
    """Return T up to `knee`, and a smooth approach to `knee + width` beyond."""
    return np.where(knee > T, T, knee + width * np.tanh((T - knee) / width))


def saturated(species: Species, T: Array, quality: int, *outputs: str) -> list[Array]:
    """Return CoolProp's `outputs` along the saturation line of a fluid or a lumped blend."""
    if len(species.recipe) > 1:
        return lumped.saturated(species.recipe, T, quality, *outputs)
    return coolprop.saturated(species.recipe[0][0], T, quality, *outputs)


def critical_temperature(species: Species) -> float:
    """Return where the saturation line ends. For a lumped blend that is not the mean of its components'."""
    return lumped.critical_temperature(species.recipe) if len(species.recipe) > 1 else species.constant("T_critical")


def liquid_temperatures(species: Species) -> Array:
    """Return the temperature of the saturated liquid that stands for pure refrigerant at each knot."""
    T_critical = critical_temperature(species)
    return np.maximum(leveled(T_GRID, 0.97 * T_critical, 0.02 * T_critical), species.constant("T_triple"))


@reference.forgetting
@cache
def species_curves(species: Species) -> Array:
    reference.refresh([species])
    curves = _thermodynamic_curves(species)
    (_mix_transport if len(species.recipe) > 1 else _add_transport)(species, curves)
    if not np.isfinite(curves).all():
        raise InputError(f"CoolProp does not give the saturated liquid of {species.name} as refoil needs it.")
    curves.flags.writeable = False
    return curves


def _thermodynamic_curves(species: Species) -> Array:
    T, T_triple, molar_mass = T_GRID, species.constant("T_triple"), species.constant("molar_mass")
    T_critical, R_specific = critical_temperature(species), R / molar_mass
    curves = np.zeros((c.KNOTS, c.COLUMNS))

    def volume(at: Array) -> Array:
        return 1 / saturated(species, np.maximum(at, T_triple), 0, "rhomass")[0]

    v = volume(leveled(T, 0.9 * T_critical, 0.04 * T_critical))
    dv_dT = np.gradient(v, edge_order=2)
    h_gas, s_gas = coolprop.ideal_gas(species.recipe, T)

    # Outside the saturation line, the reference liquid keeps its distance from the ideal gas.
    known = np.flatnonzero((T_triple <= T) & (T_critical - 0.05 > T))
    nearest = np.clip(np.arange(c.KNOTS), known[0], known[-1])
    at = nearest - known[0]
    p, rho, h, s = (a[at] for a in saturated(species, T[known], 0, "p", "rhomass", "hmass", "smass"))
    f, rho_vapor, s_vapor = (a[at] for a in saturated(species, T[known], 1, "fugacity", "rhomass", "smass"))
    T_known, v_known, dv_known = T[nearest], v[nearest], dv_dT[nearest]
    dp_dT = (s_vapor - s) / (1 / rho_vapor - 1 / rho)
    expansion = (1 / rho - v_known) * dp_dT
    h_residual = h - T_known * expansion - (v_known - T_known * dv_known) * p - h_gas[nearest]
    beyond = 1 / T - 1 / T_known

    curves[:, c.LN_PSAT] = np.log(p) - T_known**2 * dp_dT / p * beyond
    curves[:, c.LN_F0] = np.log(f) - v_known * p / (R_specific * T_known) + h_residual / R_specific * beyond
    curves[:, c.V_POYNTING] = v * molar_mass
    curves[:, c.H0], curves[:, c.DH_DP] = h_gas + h_residual, v - T * dv_dT
    curves[:, c.S0], curves[:, c.DS_DP] = s_gas + s - expansion + dv_known * p - s_gas[nearest], -dv_dT
    curves[:, c.H_IDEAL_GAS] = h_gas

    T_liquid = liquid_temperatures(species)
    curves[:, c.H_PURE] = np.interp(T_liquid, T[known], (T_known * expansion)[known])
    curves[:, c.V_LIQUID] = volume(T_liquid)
    # Among oil molecules a refrigerant goes on expanding as its cold liquid does.
    T_cold = max(0.6 * T_critical, T_triple)
    v_cold, v_warmer = volume(np.array([T_cold, T_cold + 1]))
    curves[:, c.V_DISSOLVED] = np.where(T_cold > T, v, v_cold + (v_warmer - v_cold) * (T - T_cold))
    return curves


def _add_transport(species: Species, curves: Array) -> None:
    for name, column in _TRANSPORT.items():
        curves[:, column] = _transport(species.recipe[0][0], name, liquid_temperatures(species))
    curves[:, c.SEETON_Y] = seeton(curves[:, c.LN_VISCOSITY] * curves[:, c.V_LIQUID])
    curves[:, c.LN_VISCOSITY] = np.log(curves[:, c.LN_VISCOSITY])


def _mix_transport(species: Species, curves: Array) -> None:
    """Average the components by mass, viscosity on Seeton's scale: CoolProp's own is unusable for liquid blends."""
    columns = [c.SEETON_Y, c.CONDUCTIVITY, c.SURFACE_TENSION]
    for fluid, share in species.recipe:
        mass_fraction = share * coolprop.constants(fluid).molar_mass / species.constant("molar_mass")
        curves[:, columns] += mass_fraction * species_curves(Species(fluid, ((fluid, 1.0),)))[:, columns]
    curves[:, c.LN_VISCOSITY] = np.log(seeton_inverse(curves[:, c.SEETON_Y]) / curves[:, c.V_LIQUID])


def _transport(fluid: str, name: str, T: Array) -> Array:
    if name not in estimated_transport(fluid):
        (values,) = coolprop.saturated(fluid, T, 0, name)
        good = np.isfinite(values)
        return np.asarray(np.interp(T, T[good], values[good]))
    scale, temperature = _corresponding(fluid, name)
    return scale * _transport(_TEMPLATE, name, np.maximum(T / temperature, coolprop.constants(_TEMPLATE).T_triple))


def _corresponding(fluid: str, name: str) -> tuple[float, float]:
    """Return the factors on the template's transport property and on its temperature."""
    own, template = coolprop.constants(fluid), coolprop.constants(_TEMPLATE)
    mass, temperature, pressure = (
        getattr(own, key) / getattr(template, key) for key in ("molar_mass", "T_critical", "p_critical")
    )
    mass_power, temperature_power = {"viscosity": (0.5, -1 / 6), "conductivity": (-0.5, -1 / 6)}.get(name, (0, 1 / 3))
    return mass**mass_power * temperature**temperature_power * pressure ** (2 / 3), temperature


def liquid_transport(species: Species, T: Array) -> tuple[Array, Array]:
    """Return the saturated liquid's viscosity and conductivity."""
    table = species_curves(species)
    return np.exp(interpolate(table[:, c.LN_VISCOSITY], T)), interpolate(table[:, c.CONDUCTIVITY], T)


def dilute_transport(fluid: str, name: str, T: Array) -> Array:
    """Return the "viscosity" or "conductivity" of a fluid's thin gas."""
    if np.isfinite(values := coolprop.dilute_gas(fluid, T, name)).all():
        return values
    scale, temperature = _corresponding(fluid, name)
    return scale * coolprop.dilute_gas(_TEMPLATE, T / temperature, name)


@cache
def estimated_transport(fluid: str) -> tuple[str, ...]:
    """Return the transport properties that CoolProp lacks for `fluid`."""
    T = np.array([0.8 * coolprop.constants(fluid).T_critical])
    return tuple(name for name in _TRANSPORT if np.isnan(coolprop.saturated(fluid, T, 0, name)[0][0]))


def oil_curves(oil: Oil) -> Array:
    T, curves = T_GRID, np.zeros((c.KNOTS, c.COLUMNS))
    v, nu = 1 / oil.density(T), oil.kinematic_viscosity(T)
    dv_dT = np.gradient(v, edge_order=2)
    curves[:, c.H0], curves[:, c.DH_DP] = oil.enthalpy(T), v - T * dv_dT
    curves[:, c.S0], curves[:, c.DS_DP] = oil.entropy(T), -dv_dT
    curves[:, c.V_LIQUID] = curves[:, c.V_DISSOLVED] = v
    curves[:, c.LN_VISCOSITY], curves[:, c.SEETON_Y] = np.log(nu / v), seeton(nu)
    curves[:, c.CONDUCTIVITY], curves[:, c.SURFACE_TENSION] = oil.conductivity(T), oil.surface_tension(T)
    return curves


@cache
def seeton_table() -> Array:
    """Return ln of kinematic viscosity on a grid of Seeton's scale, for the kernels to invert it."""
    return np.log(seeton_inverse(c.SEETON_FIRST + c.SEETON_STEP * np.arange(c.SEETON_KNOTS)))


def interpolate(column: Array, T: Array) -> Array:
    """Return a tabulated curve at `T`, by the same cubic as the kernels use."""
    position = T - T_GRID[0]
    first = np.clip(position.astype(int) - 1, 0, c.KNOTS - 4)
    a = position - first
    weights = (-(a - 1) * (a - 2) * (a - 3) / 6, a * (a - 2) * (a - 3) / 2, -a * (a - 1) * (a - 3) / 2)
    return np.asarray(sum(w * column[first + k] for k, w in enumerate((*weights, 1 - sum(weights)))))
