"""The tabulated refrigerant against CoolProp itself."""

import numpy as np
import pytest
from CoolProp import CoolProp

from refoil import Refrigerant
from refoil.compiling.program import Call
from refoil.mixtures.fluids.tabulation import tabulated
from refoil.mixtures.kernels.helmholtz import FluidState, at_density
from refoil.mixtures.kernels.real_gas import gas_at_pressure, saturated_densities

DENSITY, KELVIN = 1e-4, 0.02  # what the manual promises


def both(name):
    species = Refrigerant(name).species
    reference = CoolProp.AbstractState("HEOS", "&".join(each.recipe[0][0] for each in species))
    return tabulated(tuple(each.recipe for each in species)), reference


def misses(fluid, reference):
    """Return by how much density and temperature would have to move to give CoolProp's p and u."""
    state = FluidState(T=reference.T(), rho=reference.rhomolar(), y=reference.get_mole_fractions())
    Call(at_density, fluid, state)()
    return (state.p - reference.p()) / (state.rho * state.dp_drho), (state.u - reference.umolar()) / state.cv, state


@pytest.mark.parametrize("name", ["CO2", "R-134a", "R-32", "R-125", "R-290", "R-600a", "R-1234yf", "ammonia"])
def test_gas_liquid_and_dense_fluid(name):
    (fluid, reference), random = both(name), np.random.default_rng(0)
    T_critical, p_critical = reference.T_critical(), reference.p_critical()
    for T, ln_p in zip(random.uniform(225.0, 480.0, 300), random.uniform(np.log(1e3), np.log(3e7), 300), strict=True):
        if abs(T / T_critical - 1) < 0.02 and abs(ln_p - np.log(p_critical)) < 0.2:
            continue
        reference.update(CoolProp.PT_INPUTS, np.exp(ln_p), T)
        density, kelvin, state = misses(fluid, reference)
        assert abs(density) < DENSITY
        assert abs(kelvin) < KELVIN
        assert abs(state.s - reference.smolar()) * T / state.cv < KELVIN


@pytest.mark.parametrize("name", ["CO2", "R-134a", "R-32", "R-290"])
def test_the_saturation_line(name):
    fluid, reference = both(name)
    for T in np.linspace(max(200.0, reference.Ttriple()), reference.T_critical() - 0.1, 97):
        for quality, rho in enumerate(saturated_densities(fluid, T)):
            reference.update(CoolProp.QT_INPUTS, quality, T)
            assert rho == pytest.approx(reference.rhomolar(), rel=DENSITY)


@pytest.mark.parametrize("name", ["R-410A", "R-454B", "R-407C", "R-449A"])
def test_a_blends_gas_at_any_composition(name):
    (fluid, reference), random = both(name), np.random.default_rng(1)
    reference.specify_phase(CoolProp.iphase_gas)
    for _ in range(60):
        y, T = random.dirichlet(np.ones(fluid.species)), random.uniform(290.0, 450.0)
        p = random.uniform(0.01, 1.0) * (5e5 if T < 380.0 else 4e6)
        reference.set_mole_fractions(y.tolist())
        reference.update(CoolProp.PT_INPUTS, p, T)
        state = FluidState(T=T, p=p, y=y)
        Call(gas_at_pressure, fluid, state)()
        assert state.rho == pytest.approx(reference.rhomolar(), rel=DENSITY)
        assert abs(state.h - reference.hmolar()) / reference.cpmolar() < KELVIN
        fugacities = [reference.fugacity_coefficient(i) for i in range(fluid.species)]
        assert np.exp(state.ln_k[: fluid.species]) / p == pytest.approx(fugacities, rel=DENSITY)


@pytest.mark.parametrize(("T", "rho"), [(20.0, 1.0), (300.0, 1e6), (300.0, -1.0), (np.nan, 1.0), (300.0, np.nan)])
def test_beyond_the_tables_there_is_no_state(T, rho):
    state = FluidState(T=T, rho=rho, y=[1.0])
    Call(at_density, both("CO2")[0], state)()
    assert np.isnan(state.p)
