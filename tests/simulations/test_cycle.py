from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.optimize import fsolve

import refoil
from refoil.components import Compressor, CompressorMap, Reservoir, ThermalMass
from refoil.errors import InputError
from refoil.simulations import Phase, Schedule, Simulation
from refoil.simulations.scenarios.cycling import cycle

MACHINE = {
    "oil_mass": 0.6,
    "charge": 1.0,
    "shell_volume": 4e-3,
    "sump_area": 0.015,
    "condenser_volume": 2e-3,
    "evaporator_volume": 2e-3,
    "condenser_conductance": 400.0,
    "evaporator_conductance": 300.0,
    "expansion_area": 6e-7,
    "T_sink": 303.15,
    "T_source": 283.15,
    "displacement": 1.2e-3,
    "layers": 6,
}
CO2 = {"displacement": 2.5e-4, "expansion_area": 3e-7, "charge": 1.6, "T_sink": 305.15}
# Made up, with every term in play.
MAP = CompressorMap(
    mass_flow=[90.0, 2.0, -0.2, 0.02, -2e-3, 3e-4, 1e-4, -2e-5, 1e-5, -2e-6],
    power=[150.0, -2.0, 4.0, -0.03, 0.04, 0.01, -1e-4, 2e-4, -1e-4, 3e-5],
    temperature_unit="degF",
    mass_flow_unit="lb/h",
    power_unit="W",
    superheat=11.1,
    suction_range=(258.15, 285.15),
    discharge_range=(303.15, 333.15),
)


@pytest.fixture(scope="module")
def mix():
    return refoil.Mixture.load("R134a", "POE220")


def saturation(T, fluid="R134a"):
    return PropsSI("P", "T", T, "Q", 1, fluid)


def isentropic(p1, T1, p2, fluid="R134a"):
    """Return the suction density, the rise in enthalpy and the ratio of densities."""
    rho, h, s = (PropsSI(name, "P|gas", p1, "T", T1, fluid) for name in "DHS")
    return rho, PropsSI("H", "P", p2, "S", s, fluid) - h, PropsSI("D", "P", p2, "S", s, fluid) / rho


def on_the_stand(mix, p1, T1, p2, **compressor):
    parts = [Reservoir("low", pressure=p1, temperature=T1), Reservoir("high", pressure=p2)]
    parts += [ThermalMass("bench", heat_capacity=1.0, T=300.0), Compressor("c", "low", "high", **compressor)]
    return Simulation(mix, parts).step(1.0)


@pytest.mark.parametrize(
    ("pair", "changes"),
    [
        (("R134a", "POE220"), {}),
        (("R134a", "POE220"), {"side": "high", "accumulator_volume": 1e-3}),
        (("R134a", "POE220"), {"displacement": None, "compressor_map": MAP, "expansion_area": 7e-7}),
        (("CO2", "POE68"), CO2),
        (("CO2", "POE68"), CO2 | {"charge": 1.5, "T_sink": 297.15}),  # cools through the critical point when stopped
        (("R410A", "PEC5"), {"displacement": 6e-4, "expansion_area": 4.5e-7}),
    ],
)
def test_cycling_conserves_the_charge_and_equalizes(pair, changes):
    machine = MACHINE | changes
    plan = Schedule([Phase("run", 300.0), Phase("stop", 900.0)], repeat=2)
    ds = cycle(refoil.Mixture.load(*pair), **machine).run(plan, times=[0, 299, 1200, 1499, 2400])
    assert ds.stop_reason == "completed"
    in_nodes = sum(ds[name] for name in ds if name.endswith("_refrigerant_mass"))
    np.testing.assert_allclose(in_nodes, machine["charge"], rtol=1e-6)
    ratio = (ds.condenser_pressure / ds.evaporator_pressure).values
    assert (ratio[[1, 3]] > 2).all()
    np.testing.assert_allclose(ratio[[2, 4]], 1.0, atol=0.01)
    assert abs(ds.balance_energy).max() < 1e-6 * ds.total_energy_exchanged[-1]


def test_the_running_state_is_that_of_a_hand_calculation(mix):
    """Both coils hold liquid, and the shell passes no heat: two balances fix the two saturation temperatures."""

    def by_hand(T_evaporator, T_condenser):
        p1, p2 = saturation(T_evaporator), saturation(T_condenser)
        rho, lift, squeeze = isentropic(p1, T_evaporator, p2)
        mass_flow = 1.2e-3 * rho * 0.95 * (1 - 0.03 * (squeeze - 1))
        effect = PropsSI("H", "P", p1, "Q", 1, "R134a") - PropsSI("H", "P", p2, "Q", 0, "R134a")
        return mass_flow, mass_flow * effect, mass_flow * lift / 0.65

    def balances(T):
        _, cooling, power = by_hand(*T)
        return cooling - 300.0 * (283.15 - T[0]), cooling + power - 400.0 * (T[1] - 303.15)

    T = fsolve(balances, [275.0, 310.0])
    changes = {"side": "high", "charge": 1.7, "expansion_area": 5.3e-7, "line_area": 1e-3, "oil_mass": 0.1}
    machine = cycle(mix, **MACHINE | changes, shell_conductance=0.0, heat_share=0.0)
    # A controller in the expansion valve's place keeps liquid in both coils.
    opening = 0.5
    for _ in range(150):
        out = machine.step(60.0, expansion_opening=opening)
        opening = min(max(0.9 + 0.5 * (out["condenser_liquid_fraction"] - 0.25), 0.0), 1.0)
    assert min(out["condenser_liquid_fraction"], out["evaporator_liquid_fraction"]) > 0.05
    assert (out["evaporator_temperature"], out["condenser_temperature"]) == pytest.approx(T, abs=0.02)
    found = [out[name] for name in ("compressor_mass_flow", "evaporator_heat_energy_flow", "compressor_power")]
    assert found == pytest.approx(by_hand(*T), rel=1e-3)


def test_a_shut_valve_pumps_down_and_holds_the_pressures_apart(mix):
    machine = cycle(mix, **MACHINE | {"charge": 0.5}, expansion_opening=0.0)
    ds = machine.run(Schedule([Phase("run", 600.0), Phase("stop", 600.0)]), times=[599, 1200])
    assert ds.stop_reason == "completed"
    assert ((ds.evaporator_pressure > 0) & (ds.evaporator_pressure < ds.condenser_pressure / 25)).all()


@pytest.mark.parametrize(
    ("pair", "p1", "T1", "p2"), [(("R134a", "POE220"), 2e5, 280.0, 12e5), (("CO2", "POE68"), 40e5, 283.0, 120e5)]
)
def test_compression_agrees_with_coolprop(pair, p1, T1, p2):
    out = on_the_stand(refoil.Mixture.load(*pair), p1, T1, p2, displacement=1e-3, heat_to="bench", heat_share=0.01)
    rho, lift, squeeze = isentropic(p1, T1, p2, pair[0])
    assert out["c_mass_flow"] == pytest.approx(1e-3 * rho * 0.95 * (1 - 0.03 * (squeeze - 1)), rel=1e-4)
    assert out["c_power"] == pytest.approx(out["c_mass_flow"] * lift / 0.65, rel=1e-4)
    assert out["bench_temperature"] - 300.0 == pytest.approx(0.01 * out["c_power"])


def test_a_map_gives_its_polynomials_and_corrects_for_superheat(mix):
    S, D, p1, p2 = 41.0, 113.0, saturation(278.15), saturation(318.15)
    terms = [1, S, D, S**2, S * D, D**2, S**3, D * S**2, S * D**2, D**3]
    mass_flow, power = np.dot(MAP.mass_flow, terms) / 7936.64, np.dot(MAP.power, terms)
    out = on_the_stand(mix, p1, 289.25, p2, map=MAP)
    assert (out["c_mass_flow"], out["c_power"], out["c_off_map"]) == pytest.approx((mass_flow, power, 0), rel=1e-4)
    (rho_map, lift_map, _), (rho, lift, _) = isentropic(p1, 289.25, p2), isentropic(p1, 310.0, p2)
    factor, out = 1 + 0.75 * (rho / rho_map - 1), on_the_stand(mix, p1, 310.0, p2, map=MAP)
    assert out["c_mass_flow"] == pytest.approx(mass_flow * factor, rel=1e-4)
    assert out["c_power"] == pytest.approx(power * factor * lift / lift_map, rel=1e-4)


@pytest.mark.parametrize("compressor", [{"map": MAP}, {"displacement": 1e-3, "clearance": 0.0}])
def test_the_compressor_is_sane_from_reversed_pressures_to_vacuum(mix, compressor):
    rows = [on_the_stand(mix, p1, 310.0, 8e5, **compressor) for p1 in (9e5, 8e5, 6e5, 3e5, 1e5, 2e4, 1e3, 0.0)]
    flow, power = (np.array([row[name] for row in rows]) for name in ("c_mass_flow", "c_power"))
    assert (np.diff(flow[:-1]) < 0).all()
    assert flow[-2:] == pytest.approx(0.0)
    assert power[[0, 1, -2, -1]] == pytest.approx(0.0, abs=1e-6)
    assert (power[2:-2] > 0).all()
    if "map" in compressor:
        assert [row["c_off_map"] for row in rows] == [1, 1, 1, 0, 1, 1, 1, 1]


def test_bad_compressors_are_named(mix):
    with pytest.raises(InputError, match="Check its units"):
        on_the_stand(mix, 3e5, 300.0, 9e5, map=replace(MAP, mass_flow_unit="kg/h"))
    with pytest.raises(InputError, match="ten coefficients"):
        replace(MAP, power=[1.0] * 9)
    with pytest.raises(InputError, match="Celsius"):
        replace(MAP, suction_range=(-15.0, 12.0))
    with pytest.raises(InputError, match="either a displacement"):
        cycle(mix, **MACHINE, compressor_map=MAP)
    with pytest.raises(InputError, match="per cent"):
        cycle(mix, **MACHINE, isentropic_efficiency=65.0)
