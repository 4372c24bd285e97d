"""One description of the machine serves every scenario, as its loose keywords do."""

import json
import math
import pickle
from dataclasses import replace
from functools import partial

import pytest

import refoil
from refoil.cli import main
from refoil.components import HermeticCompressor, Thermostat
from refoil.files.datasets import read_dataset
from refoil.simulations import (
    Scenario,
    cycle,
    driven_shell,
    equalization,
    off_cycle,
    pressure_decay,
    settled_state,
    startup,
    sweep,
)

OIL = {"oil_mass": 1.0, "sump_area": 0.02, "layers": 5}
SHELL = OIL | {"heater_power": 25.0, "outgassing_time": 4.0, "thermostat": Thermostat(300.0, 305.0)}
MACHINE = HermeticCompressor(shell_volume=6e-3, displacement=1.5e-3, **SHELL)
NIGHT = {"charge": 1.0, "circuit_volume": 5e-3, "T_shell": 280.0, "T_circuit": 288.0}
COILS = {
    f"{coil}_{name}": v for coil in ("condenser", "evaporator") for name, v in (("volume", 2e-3), ("conductance", 400))
}
FILE = """
format_version = 1
scenario = "off_cycle"
mixture = { refrigerant = "R-134a", oil = "POE220" }
parameters = { charge = "1 kg", circuit_volume = "5 L", T_shell = "280 K", T_circuit = "288 K" }
run = { duration = "10 min" }

[compressor]
oil_mass = "1 kg"
shell_volume = "6 L"
sump_area = "200 cm2"
heater_power = "25 W"
film = { area = "100 cm2", thickness = "30 um" }
"""


@pytest.fixture(scope="module")
def mix():
    return refoil.Mixture.load("R134a", "POE220")


@pytest.mark.parametrize(
    ("scenario", "own", "loose"),
    [
        (off_cycle, NIGHT, SHELL | {"shell_volume": 6e-3}),
        (startup, {"T": 290.0, "p0": 4e5, "p_suction": 2e5, "pulldown_time": 10.0}, SHELL | {"volume": 6e-3}),
        (driven_shell, {"T": 290.0, "p0": 4e5}, SHELL | {"volume": 6e-3}),
        (
            cycle,
            COILS | {"charge": 1.0, "expansion_area": 6e-7, "T_sink": 303.0, "T_source": 283.0},
            SHELL | {"shell_volume": 6e-3, "displacement": 1.5e-3},
        ),
        (equalization, {"T": 290.0, "charge": 0.2}, OIL | {"volume": 6e-3}),
    ],
)
def test_it_stands_for_the_loose_keywords(mix, scenario, own, loose):
    described, listed = scenario(mix, compressor=MACHINE, **own), scenario(mix, **own, **loose)
    assert described.step(30.0) == listed.step(30.0)
    inputs = json.loads(pickle.loads(pickle.dumps(described)).to_dataset().inputs)
    assert (inputs["oil_mass"], inputs["layers"], inputs["compressor"]["shell_volume"]) == (1.0, 5, 6e-3)


def test_its_shell_is_a_closed_vessel_too(mix):
    out = pressure_decay(mix, compressor=MACHINE, T=300.0, p0=5e5).values
    assert out["sump_oil_mass"] == pytest.approx(1.0)
    assert out["shell_liquid_fraction"] == pytest.approx(1.0 / mix.oil.density(300.0) / 6e-3, rel=1e-3)
    whole = {"T": 290.0, "charge": 0.5, "volume": 0.02}
    assert settled_state(mix, compressor=MACHINE, **whole) == settled_state(mix, oil_mass=1.0, **whole)


def test_a_keyword_replaces_a_field(mix):
    changed = off_cycle(mix, compressor=MACHINE, heater_power=60.0, oil_mass=0.8, **NIGHT)
    twin = off_cycle(mix, compressor=replace(MACHINE, heater_power=60.0, oil_mass=0.8), **NIGHT)
    assert changed.step(60.0) == twin.step(60.0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"oil_mass": -1.0}, "oil_mass = -1 kg"),
        ({"side": "middle"}, "Unknown side"),
        ({"oil_mas": 1.0}, "Did you mean 'oil_mass'"),
        ({"layers": 0}, "layers"),
        ({"film": "thin"}, "film is made with OilFilm"),
        ({"clearance": math.nan}, "clearance"),
    ],
)
def test_an_impossible_machine_is_refused_at_once(change, words):
    with pytest.raises(refoil.InputError, match=words):
        replace(MACHINE, **change)


def test_what_is_missing_or_contradictory_is_named(mix):
    with pytest.raises(TypeError, match="needs shell_volume and oil_mass and sump_area, or a compressor"):
        off_cycle(mix, **NIGHT)
    with pytest.raises(refoil.InputError, match="missing a required argument: 'shell_volume'"):
        sweep(partial(off_cycle, mix, **NIGHT), {"heater_power": [0.0]}, duration=1.0)
    with pytest.raises(refoil.InputError, match="must be a HermeticCompressor"):
        off_cycle(mix, compressor={"oil_mass": 1.0}, **NIGHT)
    with pytest.raises(refoil.InputError, match='side="low" is at p_suction'):
        startup(mix, compressor=MACHINE, T=290.0, p0=4e5, p_discharge=5e5, pulldown_time=10.0)


def test_a_scenario_file_describes_it_and_its_fields_can_be_changed(mix, tmp_path):
    (path := tmp_path / "night.toml").write_text(FILE)
    scenario = Scenario.from_dict(Scenario.from_file(path).to_dict())
    machine = scenario.parameters["compressor"]
    assert (machine.heater_power, machine.film.area) == pytest.approx((25.0, 0.01))
    for name in ("film.thickness", "compressor.film.thickness"):
        assert scenario.build(**{name: 5e-5}).values["film_thickness"] == pytest.approx(5e-5)
    both = Scenario.from_dict(
        scenario.to_dict() | {"parameters": scenario.to_dict()["parameters"] | {"heater_power": "9 W"}}
    )
    assert both.build(**{"compressor.heater_power": 80.0}).values["heater_power"] == 80.0
    changes = ["--set", "compressor.heater_power=50W", "--set", "film.thickness=50um"]
    assert not main(["run", str(path), *changes, "-o", str(tmp_path / "out.nc")])
    ds = read_dataset(tmp_path / "out.nc")
    assert (ds.heater_energy[-1], ds.film_thickness[0]) == pytest.approx((50.0 * 600, 5e-5))
    path.write_text(FILE.replace('oil_mass = "1 kg"', ""))
    with pytest.raises(refoil.InputError, match=r"\[compressor\].*oil_mass"):
        Scenario.from_file(path)


@pytest.mark.parametrize(("allowed", "heats"), [(True, [40.0, 40.0]), (False, [40.0, 0.0])])
def test_a_heater_can_stay_off_while_the_compressor_runs(allowed, heats):
    mix = refoil.Mixture.load("R134a", "POE220")
    machine = HermeticCompressor(
        oil_mass=1.0, shell_volume=6e-3, sump_area=0.02, heater_power=40.0, heater_while_running=allowed
    )
    sim = off_cycle(
        mix, compressor=machine, charge=0.3, circuit_volume=5e-3, T_shell=280.0, T_circuit=280.0, p_suction=2e5
    )
    assert [sim.step(5.0, running=running)["heater_energy_flow"] for running in (0.0, 1.0)] == pytest.approx(heats)
