import pickle

import numpy as np
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI

import refoil
from refoil.components import Wall
from refoil.errors import InputError, StateError
from refoil.simulations.scenarios.driven import driven_shell

SHELL = {"T": 293.15, "oil_mass": 1.0, "volume": 5e-3, "sump_area": 0.02, "layers": 6}


@pytest.fixture(scope="module")
def mix():
    return refoil.Mixture.load("R134a", "POE220")


def held(out, what):
    return sum(out.get(f"{node}_{what}_mass", 0.0) for node in ("vapor", "sump", "film"))


def test_flows_are_as_given_and_the_partner_can_balance_them(mix):
    shell = driven_shell(mix, p0=3e5, **SHELL)
    start = shell.values
    flows = {"mass_flow_in": 0.02, "oil_fraction_in": 0.03, "mass_flow_out": 0.019, "oil_fraction_out": 0.01}
    out = shell.step(5.0, enthalpy_in=4.1e5, **flows)
    assert out["inlet_step_oil"] == pytest.approx(0.1 * 0.03)
    assert out["inlet_step_refrigerant"] == pytest.approx(0.1 * 0.97)
    assert out["inlet_step_energy"] == pytest.approx(0.1 * 4.1e5)
    assert out["outlet_step_oil"] == pytest.approx(0.095 * 0.01)
    assert out["outlet_step_refrigerant"] == pytest.approx(0.095 * 0.99)
    assert held(out, "oil") - held(start, "oil") == pytest.approx(0.003 - 0.00095)
    assert held(out, "refrigerant") - held(start, "refrigerant") == pytest.approx(0.097 - 0.09405)
    assert out["shell_pressure"] > 3e5


def test_the_pressure_is_that_of_an_adiabatic_tank_being_filled(mix):
    wall = Wall(gas_heat_transfer=0.0)
    shell = driven_shell(mix, p0=2e5, **SHELL | {"sump_area": 1e-3}, film=False, wall=wall, outlet_height=10.0)
    m0, h_in = shell.values["vapor_refrigerant_mass"], 4.3e5
    rho0, u0 = (PropsSI(name, "T", 293.15, "P", 2e5, "R134a") for name in "DU")
    out = shell.step(0.1, mass_flow_in=0.1, enthalpy_in=h_in)
    expected = PropsSI("P", "D", rho0 * (m0 + 0.01) / m0, "U", (m0 * u0 + 0.01 * h_in) / (m0 + 0.01), "R134a")
    assert out["shell_pressure"] == pytest.approx(expected, rel=1e-3)


def test_the_liquid_of_a_wet_inflow_joins_the_sump(mix):
    """The shell is at the dew point, so that it boils nothing off, and its oil is rich, so that it absorbs little."""
    cold = SHELL | {"T": PropsSI("T", "P", 3e5, "Q", 1, "R134a") + 0.01}
    shell = driven_shell(mix, drive="pressure", p0=3e5, mass_fraction=0.7, film=False, **cold)
    before = shell.values
    out = shell.step(10.0, mass_flow_in=0.02, enthalpy_in=PropsSI("H", "P", 3e5, "Q", 0.5, "R134a"))
    assert out["sump_refrigerant_mass"] - before["sump_refrigerant_mass"] == pytest.approx(0.1, rel=0.02)


def test_uneven_steps_agree_with_one_run_and_repeat_to_the_bit(mix):
    flows = {"mass_flow_in": 0.02, "mass_flow_out": 0.0205, "running": 1.0, "motor_heat": 100.0}
    ds, shell = driven_shell(mix, p0=4e5, **SHELL, **flows).run(60.0), driven_shell(mix, p0=4e5, **SHELL)
    for duration in (0.001, 7.0, 0.299, 22.7):
        shell.step(duration, **flows)
    saved, out = shell.snapshot(), shell.step(30.0)
    for name in ("shell_pressure", "sump_mass_fraction", "outlet_energy"):
        assert out[name] == pytest.approx(ds[name][-1].item(), rel=1e-3)
    shell.restore(saved)
    assert shell.step(30.0) == out


def test_what_foam_carries_out_is_reported(mix):
    shell = driven_shell(mix, drive="pressure", p0=5e5, outlet_height=0.09, running=1.0, **SHELL)
    start, steps = shell.values, [shell.step(2.0, pressure=p) for p in np.linspace(4.5e5, 2e5, 6).tolist()]
    assert steps[-1]["shell_pressure"] == pytest.approx(2e5)
    assert sum(out["carry_over_step_oil"] for out in steps) > 0.01
    for what in ("oil", "refrigerant"):
        left = sum(out[f"{link}_step_{what}"] for out in steps for link in ("outlet", "carry_over"))
        assert left == pytest.approx(held(start, what) - held(steps[-1], what), rel=1e-9)


def test_a_blend_enters_with_the_composition_given():
    shell = driven_shell(refoil.Mixture.load("R410A", "PEC5"), p0=8e5, **SHELL)
    out = shell.step(1.0, mass_flow_in=0.01, composition_in_R32=0.8, composition_in_R125=0.2)
    assert (out["inlet_step_species_R32"], out["inlet_step_species_R125"]) == pytest.approx((0.008, 0.002))
    with pytest.raises(InputError, match=r"adds up to 1\.1"):
        shell.step(1.0, composition_in_R32=0.9)
    assert pickle.loads(pickle.dumps(shell)).step(1.0) == shell.step(1.0)


def test_drawing_more_than_there_is_fails_and_changes_nothing(mix):
    shell = driven_shell(mix, p0=1e5, **SHELL)
    start = shell.values
    with pytest.raises(refoil.RefoilError):
        shell.step(10.0, mass_flow_out=0.1)
    assert shell.values == start


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"drive": "flow"}, "'flows'"),
        ({"pressure": 2e5}, "does not take pressure"),
        ({"drive": "pressure", "mass_flow_out": 0.1}, "does not take mass_flow_out"),
        ({"composition_in": [0.5, 0.5]}, "mass fraction for each"),
        ({"oil_fraction_in": 3.0}, "per cent"),
    ],
)
def test_bad_arguments_are_named(mix, wrong, message):
    with pytest.raises(InputError, match=message):
        driven_shell(mix, p0=3e5, **SHELL, **wrong)


def test_dissolved_charge_is_what_a_saturated_shell_holds(mix):
    out = driven_shell(mix, p0=3e5, film=False, **SHELL).values
    assert mix.dissolved_mass(oil_mass=1.0, T=293.15, p=3e5) == pytest.approx(out["sump_refrigerant_mass"])
    T = xr.DataArray([293.15, 320.0], dims="case")
    grid = mix.dissolved_mass(oil_mass=xr.DataArray([1.0, 2.0], dims="size"), T=T, p=3e5)
    assert (grid.dims, grid.units) == (("size", "case"), "kg")
    assert grid[1, 0] == pytest.approx(2 * out["sump_refrigerant_mass"])
    with pytest.raises(StateError):
        mix.dissolved_mass(oil_mass=1.0, T=293.15, p=9e5)
    with pytest.raises(InputError, match="oil_mass"):
        mix.dissolved_mass(oil_mass=-1.0, T=293.15, p=3e5)
