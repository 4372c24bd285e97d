import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import refoil
from refoil.errors import InputError, SolverError
from refoil.simulations.scenarios.driven import driven_shell
from refoil.simulations.tespy_coupling import TespyCoupling

pytest.importorskip("tespy")


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / "tespy_heat_pump.py"))


def coil_by_quadrature(volume, p, h_from, h_to):
    liquid, vapor, h_liquid, h_vapor = (PropsSI(name, "P", p, "Q", q, "R134a") for name in "DH" for q in (0, 1))
    h = h_from + (h_to - h_from) * (np.arange(200_000) + 0.5) / 200_000
    x = np.clip((h - h_liquid) / (h_vapor - h_liquid), 1e-300, 1.0)
    void = 1 / (1 + (1 - x) / x * (vapor / liquid) ** (2 / 3))
    return volume * np.mean(void * vapor + (1 - void) * liquid)


def test_the_charge_is_conserved_and_that_in_the_oil_matters(example):
    coupling, records = example["heat_pump"](), []
    for _ in range(12):
        records += example["run"](coupling, 300.0, 300.0)
        wet, suction, hot, liquid = map(coupling.network.get_conn, ("wet", "suction", "discharge", "liquid"))
        total = sum(records[-1][f"{node}_refrigerant_mass"] for node in ("vapor", "sump", "film"))
        total += coil_by_quadrature(example["CONDENSER_VOLUME"], hot.p.val, hot.h.val, liquid.h.val)
        total += coil_by_quadrature(example["EVAPORATOR_VOLUME"], wet.p.val, wet.h.val, suction.h.val)
        assert total == pytest.approx(example["CHARGE"], rel=1e-6)
    assert records[-1]["sump_refrigerant_mass"] < 0.5 * records[0]["sump_refrigerant_mass"]
    assert records[-1]["subcooling"] > records[0]["subcooling"] + 3.0
    # Near the steady state, the gas that TESPy compresses is the shell's.
    assert coupling.network.get_conn("intake").T.val == pytest.approx(records[-1]["vapor_temperature"], abs=0.2)


def test_the_result_converges_as_the_step_shrinks(example):
    ends = [example["run"](example["heat_pump"](), 960.0, step)[-1]["cop"] for step in (240.0, 120.0, 60.0, 30.0)]
    changes = np.abs(np.diff(ends))
    assert (changes[1:] < 0.65 * changes[:-1]).all()


def test_a_failed_solution_is_raised_and_the_step_can_be_repeated(example):
    coupling, reference = example["heat_pump"](), example["heat_pump"]()
    coupling.charge = 4.0
    with pytest.raises(SolverError, match="TESPy did not solve"):
        coupling.step(60.0)
    assert coupling.shell.time == 0.0
    coupling.charge = reference.charge
    assert coupling.step(60.0)["sump_temperature"] == pytest.approx(reference.step(60.0)["sump_temperature"])
    found, expected = (each.network.get_conn("liquid").h.val for each in (coupling, reference))
    assert found == pytest.approx(expected)
    with pytest.raises(InputError, match="comes from the network"):
        coupling.step(1.0, pressure=2e5)


def test_a_shell_of_the_wrong_kind_or_fluid_is_refused(example):
    first = example["heat_pump"]()
    network, size = first.network, {"T": 290.0, "p0": 3e5, "oil_mass": 0.8, "volume": 5e-3, "sump_area": 0.02}
    network.del_ude(network.get_ude("charge outside shell"))
    read = list(map(network.get_conn, ("wet", "suction", "discharge", "liquid")))
    arguments = {"passage": network.get_comp("shell"), "inventory": first._inventory, "connections": read}
    with pytest.raises(InputError, match='drive="pressure"'):
        TespyCoupling(network, driven_shell(first.shell.mixture, **size), charge=1.4, **arguments)
    other = driven_shell(refoil.Mixture.load("CO2", "POE68"), drive="pressure", **size)
    with pytest.raises(InputError, match="same fluid"):
        TespyCoupling(network, other, charge=1.2, **arguments)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "tespy.components", None)
    with pytest.raises(refoil.RefoilError, match=r"refoil\[tespy\]"):
        TespyCoupling(None, None, passage=None, charge=1.0, inventory=float, connections=[])


def passage_alone(fluid, refrigerant, p, superheat, **units):
    """A source, the shell and a sink. The made-up inventory fixes the mass flow."""
    from tespy.components import SimpleHeatExchanger, Sink, Source
    from tespy.connections import Connection
    from tespy.networks import Network

    network, passage = Network(iterinfo=False), SimpleHeatExchanger("shell", pr=1, Q=0)
    network.units.set_defaults(**units)
    mixture, quantity = refoil.Mixture.load(refrigerant, "POE32"), network.units.ureg.Quantity
    T = mixture.dew_temperature(p) + superheat
    inlet = Connection(Source("in"), "out1", passage, "in1", fluid={fluid: 1}, p=quantity(p, "Pa"), T=quantity(T, "K"))
    network.add_conns(inlet, Connection(passage, "out1", Sink("out"), "in1"))
    sizes = {"oil_mass": 0.5, "volume": 3e-3, "sump_area": 0.02, "layers": 1, "shell_conductance": 0.0}
    shell = driven_shell(mixture, drive="pressure", T=T, p0=p, running=1.0, **sizes)
    charge = shell.values["total_charge"] + 1.0
    return TespyCoupling(
        network, shell, passage=passage, charge=charge, inventory=lambda: 50.0 * inlet.m.val_SI, connections=[inlet]
    ), T


@pytest.mark.parametrize(
    ("fluid", "refrigerant", "p", "superheat"),
    [
        ("R32", "R32", 8e5, 8.0),
        ("CO2", "CO2", 3.5e6, 8.0),
        ("R410A", "R410A", 5e5, 5.0),
        ("R410A", "R410A", 1.5e6, 30.0),
        ("R410A.mix", "R410A", 1e6, 10.0),
    ],
)
def test_a_shell_at_the_gass_temperature_stays_there_whatever_the_fluids_reference(fluid, refrigerant, p, superheat):
    coupling, T = passage_alone(fluid, refrigerant, p, superheat)
    assert coupling.step(600.0)["vapor_temperature"] == pytest.approx(T, abs=0.1)  # the offset of R410A is worth 1 K


def test_the_heat_is_in_the_networks_unit():
    units = {"heat": "kW", "pressure": "bar", "temperature": "degC", "enthalpy": "kJ/kg", "mass_flow": "kg/h"}
    plain, other = (passage_alone("R134a", "R134a", 3e5, 10.0, **each)[0] for each in ({}, units))
    heat = plain.step(600.0, motor_heat=200.0)["network_heat"]
    assert heat > 10.0
    assert other.step(600.0, motor_heat=200.0)["network_heat"] == pytest.approx(heat, rel=1e-4)
    assert other.network.get_comp("shell").Q.val == pytest.approx(heat / 1e3, rel=1e-4)


def test_a_like_blend_is_refused():
    with pytest.raises(InputError, match="same fluid"):
        passage_alone("R407C", "R410A", 4e5, 30.0)
