"""Running, stepping, inputs, events, snapshots and failures."""

import json
import pickle
import signal
import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest
import xarray as xr

import refoil
from refoil.components import Flow, Heater, Link, Lump, Series, ThermalMass, Thermostat, Unknown, VaporSpace
from refoil.simulations import Phase, Schedule, Simulation, Snapshot, StopWhen, off_cycle, startup
from refoil.simulations.solver.engine import EVENT_TOLERANCE

COMPARED = ("shell_pressure", "sump_temperature", "sump_mass_fraction", "sump_level", "sump_viscosity")


@pytest.fixture(scope="module")
def mix():
    return refoil.Mixture.load("R134a", "POE220")


def night(mix, **options):
    sizes = {"oil_mass": 1.0, "charge": 1.0, "shell_volume": 6e-3, "circuit_volume": 5e-3, "sump_area": 0.02}
    return off_cycle(mix, **sizes | {"T_shell": 280.0, "T_circuit": 288.0} | options)


def start(mix, **options):
    case = {"T": 290.0, "p0": 4e5, "p_suction": 2e5, "pulldown_time": 10.0, "oil_mass": 1.0, "sump_area": 0.02}
    return startup(mix, **case | {"volume": 6e-3} | options)


def block(mix, tolerance=1e-4, **heater):
    return Simulation(
        mix, [ThermalMass("block", heat_capacity=1e4, T=300.0), Heater(target="block", **heater)], tolerance=tolerance
    )


@pytest.mark.parametrize(("build", "longest"), [(night, 300.0), (night, 1.0), (start, 3.0), (start, 0.1)])
def test_uneven_steps_agree_with_one_run(mix, build, longest):
    durations = np.random.default_rng(1).uniform(0.0, 1.0, 150) ** 2 * longest + 1e-3
    sim = build(mix, heater_power=30.0)
    steps = [sim.step(duration) for duration in durations]
    ds = build(mix, heater_power=30.0).run(sim.time, times=[steps[50]["time"], sim.time])
    for name in COMPARED:
        assert [steps[50][name], steps[-1][name]] == pytest.approx(ds[name].values, rel=1e-3), name
    assert sim.to_dataset().sizes["time"] == 151


def test_steps_with_a_changing_input_agree_with_a_run_on_the_held_series(mix):
    times, powers = np.arange(300) * 0.5, np.random.default_rng(2).uniform(0.0, 200.0, 300)
    sim = night(mix)
    out = [sim.step(0.5, heater_power=power) for power in powers][-1]
    ds = night(mix, heater_power=Series(times, powers, hold=True)).run(150.0, times=[150.0])
    assert out["heater_energy"] == pytest.approx(0.5 * powers.sum(), rel=1e-9)
    assert out["heater_step_energy"] == pytest.approx(0.5 * powers[-1], rel=1e-9)
    assert [out[name] for name in COMPARED] == pytest.approx([ds[name].item() for name in COMPARED], rel=1e-3)


def test_an_input_holds_until_it_is_set_again(mix):
    sim = block(mix, power=1.0)
    sim.step(10.0, heater_power=100.0)
    sim.run(10.0)
    assert sim.step(10.0)["block_temperature"] == pytest.approx(300.3, abs=1e-6)
    assert sim.inputs == {"heater_power": "W"}
    assert set(sim.outputs) == set(sim.values) == set(sim.step(1.0))


@pytest.mark.parametrize("route", ["memory", "pickle", "file", "pickled simulation"])
@pytest.mark.parametrize("build", [night, start])
def test_steps_repeat_to_the_bit_after_a_restore(mix, build, route, tmp_path):
    def onward(sim):
        return [sim.step(0.1), sim.step(0.1, heater_power=70.0), sim.step(40.0, running=1.0), sim.step(0.3)]

    sim = build(mix, thermostat=Thermostat(281.0, 283.0))
    sim.run(7.0)
    sim.step(0.1, heater_power=20.0)
    saved, copy, values = sim.snapshot(), pickle.dumps(sim), sim.values
    first = onward(sim)
    if route == "pickled simulation":
        sim = pickle.loads(copy)
    elif route == "memory":
        sim.restore(saved)
    else:
        saved.save(tmp_path / "saved.toml")
        sim = build(mix, thermostat=Thermostat(281.0, 283.0))
        sim.restore(
            Snapshot.from_file(tmp_path / "saved.toml") if route == "file" else pickle.loads(pickle.dumps(saved))
        )
    assert sim.values == values
    assert sim.to_dataset().time[-1] == saved.time
    assert onward(sim) == first


def test_a_snapshot_of_something_else_is_refused_and_changes_nothing(mix, tmp_path):
    sim = night(mix)
    sim.step(5.0)
    saved, expected = sim.snapshot(), sim.step(5.0)
    sim.restore(saved)
    for other, words in [
        (night(mix, layers=5), "other components"),
        (night(mix, circuit_volume=9e-3), "'circuit' has another size"),
        (night(refoil.Mixture.load("R32", "HAB32")), "R-32/HAB32"),
    ]:
        with pytest.raises(refoil.InputError, match=words):
            sim.restore(other.snapshot())
    assert sim.step(5.0) == expected
    (tmp_path / "cut.toml").write_text('format = "refoil-snapshot"\nformat_version = 1\ntime = 1.0\n')
    with pytest.raises(refoil.InputError, match="not a whole snapshot"):
        Snapshot.from_file(tmp_path / "cut.toml")


def test_a_start_continues_from_a_nights_end(mix):
    standing = night(mix)
    end = standing.run(7200.0).isel(time=-1)
    ds = start(mix, p0=float(end.shell_pressure), T=float(end.sump_temperature) + 5).continue_from(standing).run(5.0)
    for name in (*COMPARED, "wall_temperature", "film_oil_mass"):
        assert ds[name][0] == pytest.approx(float(end[name]), rel=1e-4), name
    assert ds.shell_pressure[-1] < 0.8 * ds.shell_pressure[0]


def test_a_failed_step_leaves_the_state_untouched(mix):
    sim, twin = block(mix, power=10.0), block(mix, power=10.0)
    for inputs, words in [
        ({"heater_power": -1.0}, "heater_power"),
        ({"heater_pwr": 1.0}, "heater_power"),
        ({"heater_power": lambda t: 5.0 if t < 0.5 else float("nan")}, "NaN"),
    ]:
        with pytest.raises(refoil.InputError, match=words):
            sim.step(1.0, **inputs)
    assert sim.step(1.0) == twin.step(1.0)

    sim, twin = night(mix), night(mix)
    with pytest.raises(refoil.StateError, match="range of the property models"):
        sim.step(3600.0, heater_power=5e3)
    assert sim.step(1.0) == twin.step(1.0)
    assert sim.to_dataset().equals(twin.to_dataset())


@pytest.mark.parametrize(
    "power",
    [
        lambda t: 100.0 if 40000 <= t < 40200 else 0.0,
        lambda t: 100.0 * max(1 - abs(t - 40000) / 200, 0.0),
        Series((0, 40000, 40200), (0.0, 100.0, 0.0), hold=True),
        xr.DataArray(
            [0, 0, 0.1, 0, 0],
            coords={"t": ("t", [0, 600, 601, 600 + 20 / 3, 1440], {"units": "min"})},
            attrs={"units": "kW"},
        ),
    ],
)
def test_a_short_pulse_in_a_long_run_is_not_missed(mix, power):
    # At this tolerance a step is good to 3e-4 K.
    assert block(mix, 1e-5, power=power).run(86400.0).block_temperature[-1] == pytest.approx(302.0, abs=5e-3)


@pytest.mark.parametrize(
    ("power", "energy"),
    [
        (lambda t: 60.0 if t % 2 < 0.5 else 0.0, 300.0),
        (lambda t: 60.0 if 4 < t <= 10 else 0.0, 360.0),
        (lambda t: 60.0 * (t > 0), 1200.0),
    ],
)
def test_a_function_that_jumps_is_followed_in_short_steps_too(mix, power, energy):
    sim = block(mix, power=power)
    assert sum(sim.step(2.0)["heater_step_energy"] for _ in range(10)) == pytest.approx(energy, rel=1e-9)
    assert block(mix, power=power).run(20.0).heater_energy[-1] == pytest.approx(energy, rel=1e-9)


def test_a_step_reports_mean_flows_and_set_takes_effect_at_once(mix):
    sim = block(mix, power=lambda t: 10.0 * t)
    assert sim.step(4.0)["heater_energy_flow"] == pytest.approx(20.0)
    sim.set(heater_power=60.0)
    assert sim.values["heater_energy_flow"] == pytest.approx(60.0)


def test_a_stop_that_already_holds_ends_the_run_at_once(mix):
    ds = block(mix, power=1.0).run(1e4, stop=StopWhen("block_temperature", above=290.0))
    assert (ds.stop_reason, ds.time.values.tolist()) == ("block_temperature above 290", [0.0])


def test_restoring_keeps_only_the_history_that_led_there(mix):
    sim = block(mix, power=0.0)
    origin = sim.snapshot()
    sim.step(10.0)
    cold = sim.snapshot()
    sim.restore(origin)
    sim.step(5.0, heater_power=1e3)
    sim.step(5.0)
    sim.restore(cold)
    assert sim.to_dataset().block_temperature.values == pytest.approx([300.0])


@pytest.mark.parametrize("change", [{"circuit_volume": 10e-3}, {"shell_volume": 6.5e-3}])
def test_a_run_cannot_continue_into_a_vessel_of_another_size(mix, change):
    with pytest.raises(refoil.InputError, match="another volume"):
        night(mix, **change).continue_from(night(mix))


def test_a_series_from_a_log_and_one_that_runs_out(mix, tmp_path):
    (tmp_path / "log.csv").write_text("time;Heater (kW)\n23:59:00;0\n00:01:00;0,2\n")
    sim = block(mix, power=Series.from_file(tmp_path / "log.csv", "heater", "W"))
    with pytest.raises(refoil.InputError, match="covers 0 to 120 s"):
        sim.run(200.0)
    assert sim.run(120.0).heater_energy[-1] == pytest.approx(12e3, rel=1e-6)


def test_a_thermostat_switches_at_its_set_points(mix):
    ds = night(mix, heater_power=150.0, thermostat=Thermostat(300.0, 305.0)).run(6 * 3600.0)
    change = np.diff(ds.heater_on.values, prepend=1.0)
    assert (change > 0).sum() >= 3
    assert ds.sump_temperature.values[change < 0] == pytest.approx(305.0, abs=0.01)
    assert ds.sump_temperature.values[change > 0] == pytest.approx(300.0, abs=0.01)
    assert ds.heater_energy[-1] == pytest.approx(150.0 * np.diff(ds.time) @ ds.heater_on.values[:-1], rel=1e-4)


def test_a_schedule_repeats_and_gives_the_inputs_back(mix):
    sim = block(mix, power=1.0)
    ds = sim.run(Schedule([Phase("stand", 100.0), Phase("heat", 50.0, heater_power=200.0)], repeat=3))
    assert ds.heater_energy[-1] == pytest.approx(3 * (100 + 1e4), rel=1e-9)
    assert sim.step(1.0)["heater_power"] == 1.0
    with pytest.raises(refoil.InputError, match="running"):
        sim.run(Schedule([Phase("start", 1.0)]))


def test_a_stop_condition_ends_the_run_there_and_it_can_go_on(mix):
    sim = block(mix, power=100.0)
    ds = sim.run(1e4, times=[0, 100, 1e4], stop=StopWhen("block_temperature", above=305.0))
    assert ds.stop_reason == "block_temperature above 305"
    assert ds.time.values == pytest.approx([0, 100, 500], abs=EVENT_TOLERANCE * 5000)  # of the longest step there
    assert sim.run(100.0).stop_reason == "completed"
    with pytest.raises(refoil.InputError, match="block_temperature"):
        sim.run(1.0, stop=StopWhen("block_temp", above=1.0))
    with pytest.raises(refoil.InputError, match="simulation's clock"):
        sim.run(100.0, times=[0, 50])


def test_extremes_see_what_the_report_times_miss(mix):
    sparse = start(mix, viscosity_limit=0.03, motor_heat=300.0).run(1800.0, times=[0, 1800])
    dense = start(mix, motor_heat=300.0).run(1800.0, times=np.linspace(0, 1800, 901))
    assert sparse.sump_peak_foam[-1] == pytest.approx(dense.sump_foam_height.values.max(), rel=0.02)
    assert sparse.sump_least_superheat[-1] == pytest.approx(dense.sump_superheat.values.min(), abs=0.01)
    assert sparse.sump_time_under_limit[-1] == pytest.approx(2.0 * (dense.sump_viscosity.values < 0.03).sum(), abs=4.0)


@dataclass(frozen=True)
class Breaks(Link):
    """Heats, but has no value above 301 K."""

    carries = ()

    def flow(self, source, target, now):
        return Flow(100.0 if target.T < 301.0 else float("nan"))


def test_a_solver_failure_carries_the_results_so_far(mix):
    sim = Simulation(mix, [ThermalMass("block", heat_capacity=1e4, T=300.0), Breaks("odd", None, "block")])
    with pytest.raises(refoil.SolverError) as failure:
        sim.run(1000.0)
    results = failure.value.results
    assert results.stop_reason == "solver failure"
    assert results.time[-1] == pytest.approx(100.0, rel=1e-3)


@pytest.fixture
def ctrl_c():
    """A process that is started in the background inherits an ignored SIGINT."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_keeps_the_results_so_far(mix, ctrl_c):
    @dataclass(frozen=True)
    class Interrupts(Link):
        carries = ()

        def flow(self, source, target, now):
            if target.T > 285.0:
                signal.raise_signal(signal.SIGINT)
            return Flow(0.0)

    sim = Simulation(mix, [*night(mix).components, Interrupts("keyboard", None, "sump")])
    with pytest.raises(KeyboardInterrupt) as interrupt:
        sim.run(43200.0)
    assert interrupt.value.results.stop_reason == "interrupted"
    assert 0 < interrupt.value.results.time[-1] == sim.to_dataset().time[-1] < 43200
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_users_own_node_and_link(mix):
    @dataclass(frozen=True)
    class Bag(Lump):
        stores = ("refrigerant", "energy")

        def unknowns(self, species):
            return [Unknown("mass", 0.0, scale=0.01), Unknown("energy", 0.0, scale=1e4)]

        def stored(self, values, port, now):
            return values

    @dataclass(frozen=True)
    class Leak(Link):
        rate: float

        def flow(self, source, target, now):
            return source.stream(self.rate * source.mass)

    tank = VaporSpace("tank", volume=0.01, T=300.0, mass=0.1, isothermal=True)
    ds = Simulation(mix, [Leak("leak", "tank", "bag", 0.01), tank, Bag("bag")], tolerance=1e-6).run(100.0)
    assert ds.bag_refrigerant_mass[-1] == pytest.approx(0.1 * (1 - np.exp(-1)), rel=1e-4)
    with pytest.raises(refoil.InputError, match="Did you mean 'tank'"):
        Simulation(mix, [Leak("leak", "tnk", None, 0.01), tank])


def test_history_can_be_thinned_or_turned_off(mix):
    sim = block(mix, power=1.0)
    sim.history = 10.0
    for _ in range(100):
        sim.step(1.0)
    assert sim.to_dataset().time.values == pytest.approx(np.arange(0, 101, 10))
    sim.history = False
    tracemalloc.start()
    for k in range(3000):
        sim.step(0.1, heater_power=float(k % 5))
        if k == 500:
            early = tracemalloc.get_traced_memory()[0]
    growth = tracemalloc.get_traced_memory()[0] - early
    tracemalloc.stop()
    assert growth < 20_000  # a record of each step would take 160 kB


def test_results_are_labeled_and_say_what_is_estimated(mix, tmp_path):
    with pytest.warns(refoil.ExtrapolationWarning) as caught:
        ds = night(refoil.Mixture.load("CO2", "POE68"), T_circuit=lambda t: 288.0).run(60.0)
    assert len(caught) == 1
    assert ds.extrapolated == 1
    assert all({"units", "long_name"} <= set(ds[name].attrs) for name in ds.variables)
    assert json.loads(ds.sources)["solubility"]["status"] == "published"
    assert "viscosity" in ds.estimated
    assert json.loads(ds.inputs)["oil_mass"] == 1.0
    ds.to_netcdf(tmp_path / "plain.nc", engine="scipy")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "plain.nc", engine="scipy"), ds)
