from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI
from scipy.integrate import trapezoid

import refoil
from refoil import InputError, StateError
from refoil.mixtures.catalogue.blends import combine
from refoil.mixtures.mixture import as_mixture

MISCIBLE, SPLITTING, CO2, BLEND = ("R134a", "POE220"), ("R32", "HAB32"), ("CO2", "POE68"), ("R407C", "HAB15")


@cache
def load(name, oil):
    refrigerant = refoil.Refrigerant(name)
    binaries = [refoil.Mixture.load(species.name, oil) for species in refrigerant.species]
    return as_mixture(combine(refrigerant, binaries)) if refrigerant.is_blend else binaries[0]


@pytest.mark.parametrize("pair", [MISCIBLE, SPLITTING, CO2])
@pytest.mark.parametrize("reduced", [0.2, 0.6, 0.98, 1.05, 2.0])
def test_without_oil_it_is_coolprop(pair, reduced):
    mix, fluid = load(*pair), pair[0]
    p = reduced * mix.refrigerant.p_critical
    h = np.linspace(*PropsSI("H", "T", [230, 430], "P", p, fluid), 15)
    state = mix.flash(oil_fraction=0, p=p, h=h)
    for found, key in ((state.T, "T"), (state.s, "S"), (state.density, "D")):
        np.testing.assert_allclose(found, PropsSI(key, "H", h, "P", p, fluid), rtol=2e-6)
    if reduced < 1:
        liquid, vapor = PropsSI("H", "Q", [0, 1], "P", p, fluid)
        np.testing.assert_allclose(state.quality, np.clip((h - liquid) / (vapor - liquid), 0, 1), atol=1e-6)


def test_an_oil_free_blend_is_coolprop_in_one_phase_and_glides_like_it():
    mix, p = load(*BLEND), 1e6
    for T, phase in ((260.0, "liquid"), (330.0, "gas")):
        assert mix.flash(oil_fraction=0, T=T, p=p).h == pytest.approx(
            PropsSI("H", f"T|{phase}", T, "P", p, "R407C.mix"), rel=1e-4
        )
    h, T = (PropsSI(key, "Q", [0.1, 0.5, 0.9], "P", p, "R407C.mix") for key in "HT")
    np.testing.assert_allclose(mix.flash(oil_fraction=0, p=p, h=h).T, T, atol=0.7)  # 2 % in pressure


@pytest.mark.parametrize("pair", [MISCIBLE, CO2, BLEND])
def test_pure_oil(pair):
    mix = load(*pair)
    state = mix.flash(oil_fraction=1, p=1e5, h=mix.oil.enthalpy(330.0))
    assert (state.quality, state.w) == (0, 0)
    assert pytest.approx(330.0, abs=0.1) == state.T
    assert state.density == pytest.approx(mix.oil.density(330.0), rel=1e-3)


@pytest.mark.parametrize(("pair", "p"), [(MISCIBLE, 5e5), (SPLITTING, 1e6), (CO2, 3e6)])
def test_vapor_over_oil_follows_the_solubility_and_the_lever_rule(pair, p):
    mix, T, oil = load(*pair), np.array([300.0, 340.0, 400.0]), 0.1
    state, w = mix.flash(oil_fraction=oil, T=T, p=p), mix.solubility(T, p)
    liquid = oil / (1 - w)
    h, rho = (PropsSI(key, "T", T, "P", p, pair[0]) for key in "HD")
    np.testing.assert_allclose(state.w, w, rtol=1e-8)
    np.testing.assert_allclose(state.h, liquid * mix.enthalpy(T, w, p) + (1 - liquid) * h, rtol=1e-8)
    np.testing.assert_allclose(1 / state.density, liquid / mix.density(T, w, p) + (1 - liquid) / rho, rtol=1e-7)


def test_subcooled_liquid_is_the_mixtures_own():
    mix = load(*MISCIBLE)
    state = mix.flash(oil_fraction=0.05, T=300.0, p=15e5)
    assert state.quality == 0
    assert state.h == pytest.approx(mix.enthalpy(300.0, 0.95, 15e5), rel=1e-12)
    assert state.density == pytest.approx(mix.density(300.0, 0.95, 15e5), rel=1e-12)


def test_two_liquids_and_the_three_phase_line():
    mix, T = load(*SPLITTING), 290.0
    lean, rich = mix.miscibility_gap(T)
    p = mix.bubble_pressure(T, 0.6)
    cold, hot = (mix.flash(oil_fraction=0.3, T=T + step, p=p) for step in (-1e-5, 1e-5))
    share = (0.7 - lean) / (rich - lean)
    assert (cold.quality, hot.refrigerant_rich_liquid) == (0, 0)
    assert cold.refrigerant_rich_liquid == pytest.approx(share, rel=1e-5)
    assert cold.h == pytest.approx((1 - share) * mix.enthalpy(T, lean) + share * mix.enthalpy(T, rich), rel=1e-5)
    halfway = mix.flash(oil_fraction=0.3, p=p, h=(cold.h + hot.h) / 2)
    assert pytest.approx(T, abs=1e-6) == halfway.T
    assert halfway.quality == pytest.approx((1 - 0.3 / (1 - lean)) / 2, rel=1e-4)


def test_a_blend_conserves_each_species_and_fractionates():
    mix, oil = load(*BLEND), 0.5
    state = mix.flash(oil_fraction=oil, T=np.array([280.0, 295.0, 300.0, 340.0]), p=1e6)
    for species, nominal in zip(mix.refrigerant.species, mix.refrigerant.mass_fractions, strict=True):
        dissolved = (1 - state.quality) * state.w * state.liquid_composition[species.name]
        total = dissolved + state.quality * state.vapor_composition[species.name]
        np.testing.assert_allclose(total, nominal * (1 - oil), rtol=1e-9)
    # With a trace of oil the vapor is nominal, and with hardly any vapor the liquid is.
    trace = mix.flash(oil_fraction=1e-7, T=340.0, p=1e6)
    assert trace.w == pytest.approx(mix.solubility(340.0, 1e6), rel=1e-6)
    phases = mix.phase_compositions(340.0, 0.08, basis="liquid")
    first = mix.flash(oil_fraction=0.92, T=340.0, p=float(phases.pressure) * (1 - 1e-7))
    assert 0 < first.quality < 1e-7
    np.testing.assert_allclose(list(first.vapor_composition.values()), phases.vapor_mass_fraction, rtol=1e-6)


@pytest.mark.parametrize("pair", [MISCIBLE, SPLITTING, CO2, BLEND])
@pytest.mark.parametrize("reduced", [0.25, 0.9, 1.3])
@pytest.mark.parametrize("oil", [1e-4, 0.03, 0.6])
def test_isobars_have_no_holes_and_obey_dh_equals_T_ds(pair, reduced, oil):
    mix = load(*pair)
    given = {"oil_fraction": oil, "p": reduced * mix.refrigerant.p_critical}
    h = np.linspace(*mix.flash(T=[235.0, 400.0], **given).h, 25)
    state = mix.flash(h=h, **given)
    np.testing.assert_allclose(state.h, h, atol=1e-3)
    assert (np.diff(state.T) > -1e-7).all()
    assert trapezoid(1 / state.T, h) == pytest.approx(state.s[-1] - state.s[0], rel=0.02)
    np.testing.assert_allclose(mix.flash(s=state.s[::6], **given).h, h[::6], atol=0.01)


def test_a_trace_of_oil_leaves_a_gas_cooler_as_it_was():
    T, p = np.linspace(296, 330, 35), 8e6
    state = load(*CO2).flash(oil_fraction=1e-5, T=T, p=p)
    np.testing.assert_allclose(state.h, PropsSI("H", "T", T, "P", p, "CO2"), rtol=1e-4)
    np.testing.assert_allclose(state.density, PropsSI("D", "T", T, "P", p, "CO2"), rtol=1e-4)


def test_kinds_of_argument_are_kept_and_threads_agree():
    mix = load(*MISCIBLE)
    h = xr.DataArray([2.5e5, 3e5, 4.5e5], coords={"case": list("abc")})
    state = mix.flash(oil_fraction=xr.DataArray([0.0, 0.1], dims="oil"), p=5e5, h=h)
    assert state.T.dims == ("case", "oil")
    assert state.density.units == "kg/m3"
    with ThreadPoolExecutor(3) as pool:
        scalars = list(pool.map(lambda h: mix.flash(oil_fraction=0.1, p=5e5, h=h).T, h.values.tolist()))
    assert type(scalars[0]) is float
    np.testing.assert_allclose(scalars, state.T[:, 1], rtol=1e-12)


def test_states_out_of_range_and_bad_arguments():
    mix = load(*MISCIBLE)
    with pytest.raises(StateError, match=r"h = 400 J/kg is below .* 200 K"):
        mix.flash(oil_fraction=0.02, p=5e5, h=400)
    assert np.isnan(mix.flash(oil_fraction=0.02, p=5e5, h=[400, 4e5, 4e6], errors="nan").T).tolist() == [1, 0, 1]
    for arguments, message in [
        ({"T": 300, "h": 3e5}, "needs p"),
        ({"p": 1e5}, "exactly one"),
        ({"p": 1e5, "T": 40}, "Celsius"),
        ({"p": 0, "T": 300}, "vacuum"),
        ({"p": 1e5, "s": np.nan}, "finite"),
        ({"p": 1e5, "T": 300, "oil_fraction": 2}, "per cent"),
    ]:
        with pytest.raises(InputError, match=message):
            mix.flash(**{"oil_fraction": 0.02} | arguments)
