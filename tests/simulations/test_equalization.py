"""A closed system ends where a hand calculation says, for every pair."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import refoil
from refoil.mixtures.catalogue import pairs as catalogue
from refoil.simulations import equalization, settled_state

VESSEL = {"oil_mass": 0.5, "volume": 3e-3}
TOLERANCE = 1e-6  # of one step; a whole run is held to ten times that


def both(mix, T, charge):
    ds = equalization(mix, T=T, charge=charge, sump_area=0.01, tolerance=TOLERANCE, **VESSEL).run(1e9)
    state = settled_state(mix, T=T, charge=charge, **VESSEL)
    assert (ds.sump_refrigerant_mass + ds.vapor_refrigerant_mass).values == pytest.approx(charge, rel=1e-9)
    assert ds.shell_pressure[-1] == pytest.approx(state.pressure, rel=10 * TOLERANCE)
    assert ds.sump_dissolved_mass[-1] == pytest.approx(state.charge_in_oil, rel=10 * TOLERANCE)
    assert (ds.settled_pressure, ds.settled_charge_in_oil) == (state.pressure, state.charge_in_oil)
    return ds, state


@pytest.mark.parametrize(
    ("refrigerant", "oil", "T", "charge", "starts_wet"),
    [
        ("CO2", "POE68", 313.15, 0.2, False),
        ("CO2", "POE68", 280.0, 0.36, True),
        ("R134a", "POE220", 293.15, 0.4, True),
        ("Propane", "PAG68", 293.15, 0.1, True),
    ],
)
def test_it_settles_where_solubility_and_coolprop_say(refrigerant, oil, T, charge, starts_wet):
    mix = refoil.Mixture.load(refrigerant, oil)
    ds, state = both(mix, T, charge)
    assert (ds.vapor_liquid_fraction[0] > 0) == starts_wet
    w = mix.solubility(T=T, p=state.pressure)
    liquid = 0.5 / (1 - w)
    gas = (3e-3 - liquid / mix.density(T=T, w=w)) * PropsSI("D", "T", T, "P", state.pressure, refrigerant)
    assert state.mass_fraction == pytest.approx(w, rel=1e-8)
    assert w * liquid + gas == pytest.approx(charge, rel=1e-8)


@pytest.mark.parametrize(("refrigerant", "oil", "charge"), [("R32", "HAB32", 0.5), ("CO2", "POE68", 0.8)])
def test_liquid_that_the_oil_cannot_take_holds_the_saturation_pressure(refrigerant, oil, charge):
    mix = refoil.Mixture.load(refrigerant, oil)
    _, state = both(mix, 283.15, charge)
    assert state.pressure == pytest.approx(PropsSI("P", "T", 283.15, "Q", 0, refrigerant), rel=0.005)
    assert state.mass_fraction == pytest.approx(mix.miscibility_gap(T=283.15)[0], rel=0.01)


def test_the_time_to_90_percent_does_not_depend_on_the_report_times():
    mix = refoil.Mixture.load("CO2", "POE68")

    def build():
        return equalization(mix, T=313.15, charge=0.2, sump_area=0.01, tolerance=1e-5, **VESSEL)

    ds = build().run(1e8, times=[1e8])
    then = build().run(ds.time_to_90_percent)
    assert then.sump_dissolved_mass[-1] == pytest.approx(0.9 * ds.settled_charge_in_oil, rel=1e-3)
    assert "time_to_90_percent" not in build().run(60.0).attrs


@pytest.mark.parametrize(("refrigerant", "oil"), catalogue.pairs())
def test_every_pair_conserves_mass(refrigerant, oil):
    mix = refoil.Mixture.load(refrigerant, oil)
    ds = equalization(mix, T=313.15, charge=0.06, sump_area=0.01, **VESSEL).run(600.0, times=[0, 60, 600])
    assert (ds.sump_refrigerant_mass + ds.vapor_refrigerant_mass).values == pytest.approx(0.06, rel=1e-9)
    assert (np.diff(ds.sump_refrigerant_mass) > 0).all()
    assert all(np.isfinite(ds[name]).all() for name in ds.data_vars)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"oil_mass": 4.0}, "oil"), ({"charge": 4.0}, "charge"), ({"charge": -1.0}, "charge"), ({"T": 20.0}, "°C")],
)
@pytest.mark.parametrize("call", [settled_state, lambda mix, **given: equalization(mix, sump_area=0.01, **given)])
def test_more_than_the_vessel_holds_is_refused(call, change, words):
    with pytest.raises(refoil.RefoilError, match=words):
        call(refoil.Mixture.load("R134a", "POE220"), **VESSEL | {"T": 293.15, "charge": 0.2} | change)


def test_no_charge_stays_a_vacuum():
    ds = equalization(refoil.Mixture.load("R134a", "POE220"), T=293.15, charge=0.0, sump_area=0.01, **VESSEL).run(1e6)
    assert abs(ds.shell_pressure).max() < 1e-6
    assert ds.settled_pressure == 0
