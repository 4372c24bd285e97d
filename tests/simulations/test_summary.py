import numpy as np
import pytest

from refoil import InputError
from refoil.files.datasets import read_dataset, write_dataset
from refoil.simulations import settled_state
from refoil.simulations.results.summaries import summary
from refoil.simulations.scenario_files.scenario import Scenario


@pytest.fixture(scope="module")
def start():
    return Scenario.example("startup").build(viscosity_limit=0.01).run(120.0, np.linspace(0, 120, 481))


def test_the_figures_are_those_of_a_dense_record(start):
    found = summary(start)
    assert (found.first_pressure, found.final_pressure) == pytest.approx((5e5, 2e5))
    assert found.peak_dilution == pytest.approx(start.sump_mass_fraction.values.max(), rel=1e-3)
    assert found.lowest_viscosity == pytest.approx(start.sump_viscosity.values.min(), rel=1e-3)
    assert found.lowest_level == pytest.approx(start.sump_level.values.min(), rel=1e-3)
    assert found.least_superheat == pytest.approx(start.sump_superheat.values.min(), abs=0.01)
    assert found.oil_lost == pytest.approx(start.holdup_oil_mass.values.max(), abs=1e-3)
    assert found.time_under_limit == pytest.approx(0.25 * (start.sump_viscosity.values < 0.01).sum(), abs=0.3)
    assert found.oil_lost > 0.05
    assert found.time_under_limit > 5
    assert found.settled_pressure is None


def test_the_extremes_need_no_record_of_them(start):
    whole, last = summary(start), summary(start.isel(time=[-1]))
    assert last.lowest_level == whole.lowest_level
    assert last.oil_lost == pytest.approx(whole.oil_lost, abs=1e-3)


def test_a_leak_shows_in_the_balances(start):
    leaking = summary(start.assign(balance_oil=start.balance_oil + 0.01))
    assert leaking.oil_imbalance == pytest.approx(0.01, rel=0.01)
    assert leaking.refrigerant_imbalance < 1e-9
    assert "1e-02 (oil)" in str(leaking)


def test_a_file_gives_the_same_summary(start, tmp_path):
    write_dataset(start, tmp_path / "start.nc")
    assert summary(read_dataset(tmp_path / "start.nc")) == summary(start)


def test_equalization_says_where_it_settles_and_whether_it_got_there():
    scenario = Scenario.example("equalization")
    found = summary(scenario.run())
    end = settled_state(scenario.mixture, T=298.15, oil_mass=0.5, charge=0.6, volume=4e-3)
    assert (found.settled_pressure, found.settled_charge_in_oil) == pytest.approx((end.pressure, end.charge_in_oil))
    assert 0 < found.time_to_90_percent < found.end_time
    assert f"{end.pressure / 1e5:.4g} bar" in str(found)
    assert "diffusivity" in found.estimated
    assert "not reached" in str(summary(scenario.build().run(60.0)))


def test_other_things_are_refused(start):
    for wrong in (None, start.sump_level, start.drop_attrs(), start.isel(time=0)):
        with pytest.raises(InputError, match="Dataset of one run"):
            summary(wrong)
    with pytest.raises(InputError, match="Did you mean 'sump'"):
        summary(start, sump="sumpp")
