import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import refoil
from refoil import InputError, Mixture, Oil, Refrigerant


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("410A", "R-410A"),
        ("HEOS::R32", "R-32"),
        ("propene", "R-1270"),
        ("R-1233zd", "R-1233zd(E)"),
        ("REFPROP::R410A.MIX", "R-410A"),
        ("ISOBUTAN.FLD", "R-600a"),
        ("R-290 (propane)", "R-290"),
        ("Freon™ 22", "R-22"),
    ],
)
def test_spellings_of_a_refrigerant(written, name):
    assert Refrigerant(written).name == name


def test_a_blend_that_coolprop_lacks_by_name():
    blend = Refrigerant("R515B")
    assert [species.name for species in blend.species] == ["R-1234ze(E)", "R-227ea"]
    assert blend.mass_fractions == pytest.approx((0.911, 0.089))


@pytest.mark.parametrize("name", ["HEOS::R32&R125", "R32[0.5]&R125[0.5]", "R32/R125"])
def test_a_mixture_of_ones_own_is_pointed_to_blend(name):
    with pytest.raises(InputError, match=r"Refrigerant\.blend"):
        Refrigerant(name)


@pytest.mark.parametrize("name", ["R134", "R479A", "R-143", "R-290 (isobutane)"])
def test_a_name_is_not_taken_for_its_neighbor(name):
    with pytest.raises(InputError) as raised:
        Refrigerant(name)
    assert "Did you mean" not in str(raised.value) or "(" in name


def test_a_missing_binary_is_named():
    with pytest.raises(InputError, match=r"(?i)R-?\d+a? with (iso|n-)(pent|but)ane") as raised:
        Refrigerant("R438A")
    assert "75-10-5" not in str(raised.value)


@pytest.mark.parametrize(("name", "meant"), [("POE9", "PEC9"), ("PAO6", "100 °C"), ("POE 22/32", "Unknown oil")])
def test_an_oil_that_may_be_another_is_asked_about(name, meant):
    with pytest.raises(InputError, match=meant):
        Mixture.load("R134a", name)


def test_a_grade_that_is_also_a_name():
    with pytest.warns(UserWarning, match="PEC5"):
        Oil.generic("POE5")
    assert Oil.generic("POE ISO 9").kinematic_viscosity(313.15) == pytest.approx(9e-6, rel=0.01)


def test_a_wide_glide_meets_coolprops_bubble_line():
    mix = Mixture.load("R455A", "POE32")
    assert "from 350 to 350" not in mix.equilibrium.source.method
    expected = PropsSI("P", "T", 273.15, "Q", 0, "R455A.mix")
    assert mix.bubble_pressure(273.15, 1.0, basis="liquid") == pytest.approx(expected, rel=0.02)


def test_the_oils_fraction_under_the_refrigerants_name_is_asked_about():
    T, w = (each.ravel() for each in np.meshgrid([300.0, 320.0, 340.0], [0.05, 0.1, 0.2, 0.3]))
    rho = 1 / (w / PropsSI("D", "T", T, "Q", 0, "R600a") + (1 - w) / Oil.load("squalane").density(T))
    swapped = {"T [K]": T, "refrigerant mass fraction": 1 - w, "rho [kg/m3]": rho}
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "The density rises")
        with pytest.raises((InputError, UserWarning), match="Is the fraction the oil's"):
            refoil.fit("R600a", "squalane", swapped)
