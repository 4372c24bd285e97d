"""CoolProp's `set_reference_state`, called at any time, moves enthalpies and nothing else."""

import pickle

import pytest
from CoolProp.CoolProp import PropsSI, set_reference_state

import refoil
from refoil.components import Series
from refoil.mixtures.fluids import reference
from refoil.simulations import Scenario, Snapshot, driven_shell, sweep

SHELL = {"T": 300.0, "p0": 3e5, "oil_mass": 1.0, "volume": 5e-3, "sump_area": 0.02, "layers": 4, "tolerance": 1e-7}
FLOWS = {"mass_flow_in": 0.01, "mass_flow_out": 0.009, "running": 1.0}
PHYSICS = ("shell_pressure", "vapor_temperature", "sump_refrigerant_mass")


@pytest.fixture(autouse=True)
def default_references():
    yield
    for fluid in ("R134a", "R32", "R125", "R410A", "CO2"):
        set_reference_state(fluid, "DEF")


@pytest.fixture(scope="module")
def mix():
    return refoil.Mixture.load("R134a", "POE220")


def gas(fluid="R134a"):
    return PropsSI("H", "T", 320.0, "P", 3e5, fluid)


def physics(values):
    return pytest.approx([values[name] for name in PHYSICS], rel=1e-5)


@pytest.mark.parametrize(("fluid", "oil"), [("R134a", "POE220"), ("CO2", "POE68")])
def test_properties_follow_a_change_after_the_first_call(fluid, oil):
    mix, state = refoil.Mixture.load(fluid, oil), {"T": 300.0, "w": 0.1}

    def read():
        flashed = mix.flash(oil_fraction=0.0, p=3e5, h=gas(fluid))
        return mix.heat_of_absorption(**state), mix.enthalpy(**state) - 0.1 * gas(fluid), flashed.T

    before, entropy = read(), mix.entropy(**state) - 0.1 * PropsSI("S", "T", 320.0, "P", 3e5, fluid)
    set_reference_state(fluid, "ASHRAE")
    assert read() == pytest.approx(before, rel=1e-7)
    assert mix.entropy(**state) - 0.1 * PropsSI("S", "T", 320.0, "P", 3e5, fluid) == pytest.approx(entropy)


@pytest.mark.parametrize("given", ["held", "series", "anew"])
def test_a_running_shell_goes_on_as_it_was(mix, given):
    first = gas()
    signal = Series((0.0, 100.0), (first, first)) if given == "series" else first
    steady, changed = (driven_shell(mix, enthalpy_in=signal, **SHELL | FLOWS) for _ in range(2))
    steady.step(5.0), changed.step(5.0)
    expected = steady.step(5.0)
    set_reference_state("R134a", "ASHRAE")
    found, shift = changed.step(5.0, **{"enthalpy_in": gas()} if given == "anew" else {}), gas() - first
    assert [found[name] for name in PHYSICS] == physics(expected)
    assert found["enthalpy_in"] == pytest.approx(gas())
    assert found["vapor_enthalpy"] == pytest.approx(expected["vapor_enthalpy"] + shift, rel=1e-6)
    assert found["inlet_step_energy"] == pytest.approx(0.05 * gas())
    assert found["inlet_energy"] == pytest.approx(0.1 * gas())
    assert abs(found["balance_energy"]) < 1e-6
    assert "after 5 s" in changed.to_dataset().reference_state_changed


def test_a_function_for_an_enthalpy_must_be_set_again(mix):
    shell = driven_shell(mix, enthalpy_in=lambda time: gas(), **SHELL | FLOWS)
    shell.step(1.0)
    set_reference_state("R134a", "NBP")
    with pytest.raises(refoil.InputError, match="Set enthalpy_in again"):
        shell.step(1.0)
    assert shell.step(1.0, enthalpy_in=lambda time: gas())["time"] == 2.0


def test_snapshots_and_pickles_of_a_blend_cross_a_change(tmp_path):
    def build():
        return driven_shell(refoil.Mixture.load("R410A", "POE32"), enthalpy_in=gas("R410A.mix"), **SHELL | FLOWS)

    shell = build()
    shell.step(5.0, oil_fraction_in=0.0)
    shell.snapshot().save(tmp_path / "at.toml")
    pickled, expected = pickle.dumps(shell), physics(shell.step(5.0))
    set_reference_state("R32", "NBP")
    for other in (build(), shell, pickle.loads(pickled)):
        other.restore(Snapshot.from_file(tmp_path / "at.toml"))
        assert [other.step(5.0)[PHYSICS[0]], *(other.values[name] for name in PHYSICS[1:])] == expected


def test_oil_on_its_way_back_keeps_its_temperature():
    steady, changed = (Scenario.example("startup").build(outlet_height=0.07, tolerance=1e-6) for _ in range(2))
    assert steady.step(20.0)["holdup_refrigerant_mass"] == changed.step(20.0)["holdup_refrigerant_mass"] > 0.005
    expected = steady.step(300.0)["sump_temperature"]
    set_reference_state("R134a", "ASHRAE")
    found = changed.step(300.0)
    assert found["sump_temperature"] == pytest.approx(expected, abs=0.005)
    assert abs(found["balance_energy"]) < 1e-6


def test_workers_take_the_users_reference(mix):
    set_reference_state("R134a", "ASHRAE")
    fixed = {"mixture": mix, "enthalpy_in": gas()} | SHELL | FLOWS
    here, there = (sweep(driven_shell, {"motor_heat": [0.0]}, fixed=fixed, duration=10.0, workers=n) for n in (1, 2))
    assert there.vapor_enthalpy.values == pytest.approx(here.vapor_enthalpy.values, rel=1e-6)
    assert there.vapor_temperature.values == pytest.approx(here.vapor_temperature.values, rel=1e-6)


def test_a_borrowed_process_gets_its_own_reference_back():
    own = gas()
    set_reference_state("R134a", "NBP")
    theirs, wanted = gas(), reference.current()
    set_reference_state("R134a", "DEF")
    with reference.borrowed(wanted):
        assert gas() == pytest.approx(theirs, rel=1e-10)
    assert gas() == pytest.approx(own, rel=1e-10)


def test_a_reference_on_a_pseudo_pure_blend_is_refused_where_it_matters():
    blend = refoil.Mixture.load("R410A", "POE32")
    set_reference_state("R410A", "ASHRAE")
    assert blend.solubility(T=300.0, p=5e5) > 0
    for exchange in (lambda: blend.enthalpy(T=300.0, w=0.1), lambda: driven_shell(blend, **SHELL)):
        with pytest.raises(refoil.InputError, match="does not reach R32 and R125"):
            exchange()
