"""Made-up sheets of an ideal machine, which CoolProp works out: its flow is the swept gas, at an efficiency of 0.65."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import refoil
from refoil.components import Compressor, CompressorMap, Reservoir, ThermalMass
from refoil.errors import InputError
from refoil.simulations import Simulation

SWEPT = 1e-3
POINTS = [(S, D) for S in (-30, -20, -10, 0, 10) for D in (30, 40, 50, 60)]


def dew(fluid, celsius):
    return PropsSI("P", "T", celsius + 273.15, "Q", 1, fluid)


def ideal(S, D, fluid="R290", gas=293.15, speed=1.0):
    """Return the capacity in W, the power in W and the flow in kg/h. For CO2, D is in bar."""
    high = D * 1e5 if fluid == "CO2" else dew(fluid, D)
    rho, h, s = PropsSI(["D", "H", "S"], "T", gas, "P", dew(fluid, S), fluid)
    flow, lift = SWEPT * speed * rho, PropsSI("H", "P", high, "S", s, fluid) - h
    liquid = 3e5 if fluid == "CO2" else PropsSI("H", "P", high, "Q", 0, fluid)
    return flow * (h - liquid), flow * lift / 0.65 + 40 * (speed - 1) ** 2, 3600 * flow


def coefficients(points=POINTS, **options):
    design = [[1, S, D, S * S, S * D, D * D, S**3, D * S * S, S * D * D, D**3] for S, D in points]
    return np.linalg.lstsq(np.array(design, float), [ideal(S, D, **options) for S, D in points], rcond=None)[0].T


def block(sets):
    names = ("Q [W]", "P [W]", "m [kg/h]")
    lines = [";".join([name, *map(repr, row.tolist())]) for name, row in zip(names, sets, strict=True)]
    return "\n".join([";" + ";".join(f"c{k}" for k in range(1, 11)), *lines, ""]).replace(".", ",")


HEAD = "Compressor model;Ideal 1\nRefrigerant;R290\nSuction gas temperature;20,00 °C\n\n"
ENVELOPE = "\nEvaporating SST;-30 °C ... 10 °C\nCondensing SDT;30 °C ... 60 °C\n"
EXPORT = HEAD + block(coefficients()) + ENVELOPE
CO2 = [(S, p) for S in (-20, -10, 0, 10) for p in (75, 90, 105, 120)]


@pytest.fixture
def load(tmp_path):
    def load(text, **fields):
        (path := tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
        return CompressorMap.from_file(path, **fields)

    return load


def assert_ideal(rated, S, D, **options):
    _, power, flow = ideal(S, D, **options)
    assert rated == pytest.approx((flow / 3600, power), rel=0.01)


def pumped(sheet, fluid, S, p_discharge, speed=1.0):
    """Return the flow and the power of a simulated compressor that draws gas at 20 °C."""
    parts = [
        Reservoir("low", pressure=dew(fluid, S), temperature=293.15),
        Reservoir("high", pressure=p_discharge),
        ThermalMass("bench", heat_capacity=1.0, T=300.0),
        Compressor("pump", "low", "high", map=sheet, running=speed),
    ]
    outputs = Simulation(refoil.Mixture.load(fluid, "POE68"), parts).step(1.0)
    return outputs["pump_mass_flow"], outputs["pump_power"]


def turned():
    lines = [f"C{k + 1},{Q},{P},{m / 0.45359237}" for k, (Q, P, m) in enumerate(coefficients().T)]
    notes = "Refrigerant: R-290\nReturn gas: 68 F\nEvaporating: -30 to 10 °C\nCondensing: 30 to 60 °C\n"
    return "\n".join([notes, "Coefficient,Capacity (W),Power (W),Mass Flow (lbm/hr)", *lines])


def table(header="Capacity [W],Power [W],Mass flow [kg/hr]", kept=slice(None)):
    lines = [",".join(map(str, (S, D, *ideal(S, D)[kept]))) for S, D in POINTS]
    return "\n".join(["Refrigerant,R290\nReturn gas,20 °C", f"T evap [°C],T cond [°C],{header}", *lines])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [EXPORT, turned(), table(), table("Capacity [W],Power [W]", slice(2))], ids=range(4))
def test_a_sheet_gives_the_machine_back(load, text):
    sheet = load(text)
    assert sheet.gas_temperature == pytest.approx(293.15)
    assert (*sheet.suction_range, *sheet.discharge_range) == pytest.approx((243.15, 283.15, 303.15, 333.15))
    assert_ideal(sheet.rated(258.15, 318.15), -15, 45)


@pytest.mark.parametrize(("S", "D"), [(-30, 45), (-12, 33), (8, 58)])
def test_a_fixed_return_gas_holds_all_over_the_envelope(load, S, D):
    assert_ideal(pumped(load(EXPORT), "R290", S, dew("R290", D)), S, D)


def test_a_transcritical_map_is_over_the_high_pressure(load):
    envelope = "\nEvaporating SST;-20 °C ... 10 °C\nHigh pressure;75 bar ... 120 bar\n"
    sheet = load(HEAD.replace("R290", "R744") + block(coefficients(CO2, fluid="CO2")) + envelope)
    assert_ideal(sheet.rated(268.15, 98e5), -5, 98, fluid="CO2")
    assert_ideal(pumped(sheet, "CO2", -5, 98e5), -5, 98, fluid="CO2")


def test_sets_for_each_speed_are_interpolated(load):
    sets = "".join(f"Frequency;{f} Hz\n{block(coefficients(speed=f / 50))}\n" for f in (50, 15, 30))
    sheet = load(HEAD + sets + ENVELOPE)
    assert sheet.speeds == (15, 30, 50)
    for speed in (0.3, 0.45, 0.8, 1.0):
        assert_ideal(sheet.rated(263.15, 313.15, speed), -10, 40, speed=speed)
        assert_ideal(pumped(sheet, "R290", -10, dew("R290", 40), speed), -10, 40, speed=speed)


def test_terms_in_the_speed():
    sheet = CompressorMap(
        terms="N + S*N + D + N^2",
        mass_flow=[0.01, 3e-4, -0.05, 0.0],
        power=[0.2, 0.0, 2.0, 1e-5],
        speed_unit="rpm",
        speeds=(20.0, 100.0),
        rated_speed=50.0,
        temperature_unit="°C",
        mass_flow_unit="kg/hr",
        power_unit="W",
        superheat=10.0,
        suction_range=(253.15, 283.15),
        discharge_range=(303.15, 333.15),
    )
    assert sheet.rated(263.15, 313.15, 1.42) == pytest.approx(((42.6 - 12.78 - 2) / 3600, 852 + 80 + 181.476), rel=1e-4)


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ({"mass_flow_unit": "lb/h"}, "mass_flow_unit='kg/h'"),
        ({"mass_flow_unit": "g/s"}, "mass_flow_unit='kg/h'"),
        ({"power_unit": "kW"}, "power_unit='W'"),
        ({"temperature_unit": "F"}, "temperature_unit='degC'"),
    ],
)
def test_a_wrong_unit_is_named(load, wrong, right):
    with pytest.raises(InputError, match=f"make sense with {right}"):
        load(EXPORT, **wrong)


def test_a_wrong_or_missing_rating_basis_is_named(load):
    with pytest.warns(UserWarning, match="likely gas_temperature=293.15"):
        load(EXPORT, superheat=10.0)
    with pytest.raises(InputError, match=r"how the gas was rated.*gas_temperature=293.15"):
        load(EXPORT.replace("Suction gas temperature;20,00 °C", ""))


def test_one_of_several_models_is_picked(load):
    lines = [
        f'{model},R290,"return gas 20 degC",{name},{",".join(map(repr, (size * row).tolist()))}'
        for model, size in (("Small 1", 1), ("Large 2", 2))
        for name, row in zip(("capacity,W", "power,W", "mass_flow,kg/h"), coefficients(), strict=True)
    ]
    text = "\n".join(["model,refrigerant,basis,quantity,unit," + ",".join(f"c{k}" for k in range(1, 11)), *lines])
    envelope = {"suction_range": (243.15, 283.15), "discharge_range": (303.15, 333.15)}
    assert_ideal(np.divide(load(text, model="large", **envelope).rated(263.15, 313.15), 2), -10, 40)
    with pytest.raises(InputError, match="Small 1, Large 2"):
        load(text, **envelope)
    with pytest.raises(InputError, match="suction_range="):
        load(text, model="large")


def test_a_map_for_another_refrigerant_is_refused(load):
    with pytest.raises(InputError, match="map is for R-290"):
        pumped(load(EXPORT), "R134a", 0, 1e6)
