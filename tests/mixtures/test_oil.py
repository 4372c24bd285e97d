import dataclasses
import json
import pickle
import tomllib

import numpy as np
import pytest
import tomli_w
import xarray as xr
from scipy.integrate import quad

from refoil.errors import InputError
from refoil.mixtures.oils import estimates as oil_estimates
from refoil.mixtures.oils.names import FAMILIES
from refoil.mixtures.oils.oil import Oil, oil_key, packaged_oils
from refoil.mixtures.viscosity_scale import CST, T40, T100, blend_by_volume

T = np.linspace(200, 480, 561)
FALLING = ("density", "viscosity", "kinematic_viscosity", "conductivity", "surface_tension")
DATASHEET = {"family": "POE", "nu40": 32e-6, "nu100": 5.6e-6, "density15": 980.0}


def assert_physical(oil):
    for name in (*FALLING, "heat_capacity", "enthalpy", "entropy"):
        values = getattr(oil, name)(T)
        assert np.isfinite(values).all(), name
        assert (values > 0).all(), name
        assert (np.sign(np.diff(values)) == (-1 if name in FALLING else 1)).all(), name


@pytest.fixture(params=packaged_oils())
def oil(request):
    return Oil.load(request.param)


def test_packaged_oil_is_physical_over_the_whole_range(oil):
    assert_physical(oil)
    assert Oil.load(oil.name) == oil


def test_enthalpy_and_entropy_integrate_the_heat_capacity(oil):
    assert oil.enthalpy(450) == pytest.approx(200e3 + quad(oil.heat_capacity, 273.15, 450)[0], rel=1e-12)
    assert oil.entropy(210) == pytest.approx(1e3 + quad(lambda T: oil.heat_capacity(T) / T, 273.15, 210)[0], rel=1e-12)


def test_round_trips_are_exact(oil):
    assert Oil.from_dict(tomllib.loads(tomli_w.dumps(oil.to_dict()))) == oil
    assert Oil.from_dict(json.loads(json.dumps(oil.to_dict()))) == oil
    assert {pickle.loads(pickle.dumps(oil))} == {oil}


def test_poe68_meets_marcelino_neto():
    oil = Oil.load("POE68")
    assert (oil.molar_mass, oil.density(293.15), oil.kinematic_viscosity(T40)) == pytest.approx((0.76, 972.6, 68.5e-6))


def test_pec6_meets_bobbo():
    assert Oil.load("PEC6").density(283.15) == pytest.approx(1004.2, abs=0.3)


def test_restrepo_tables():
    at = np.array([233.15, 293.15, 353.15])
    np.testing.assert_allclose(Oil.load("POE220").enthalpy(at), [135511.2, 234631.9, 348361.0], atol=2)
    np.testing.assert_allclose(Oil.load("AB300").enthalpy(at), [131416.5, 235832.1, 349477.1], atol=2)
    # The entropy column was not used in the fit.
    np.testing.assert_allclose(Oil.load("AB300").entropy(at), [728.7, 1126.6, 1478.8], atol=0.1)


def test_hab32_follows_yokozeki_table_3():
    assert Oil.load("HAB-32").viscosity(T40) == pytest.approx(1e-3 * np.exp(-3.625 + 931.471 / (T40 - 180.828)))


def test_pag68_is_the_polynomial_without_propane():
    at = np.linspace(238, 364, 8)
    u = np.log10(at)
    cSt = 10**10 ** (36.9212752 - 26.3081624 * u + 4.65622149 * u**2) - 0.7
    np.testing.assert_allclose(Oil.load("PAG 68").kinematic_viscosity(at), cSt * CST, rtol=1e-8)


def test_assumed_ester_viscosities_give_a_measured_blend():
    # Lugo et al., Ind. Eng. Chem. Res. 46 (2007) 1826: a mole fraction of 0.6911 of PEB8 in PEC5 is ISO VG 32.
    oils = Oil.load("PEB8"), Oil.load("PEC5")
    mass = np.array([0.6911, 0.3089]) * [oil.molar_mass for oil in oils]
    nu = blend_by_volume(mass / mass.sum(), [o.kinematic_viscosity(T40) for o in oils], [o.density(T40) for o in oils])
    assert nu == pytest.approx(32 * CST, rel=0.1)  # the width of a grade


def test_heat_capacity_estimate_against_a_published_one():
    measured = Oil.load("POE220")
    line, _ = oil_estimates.heat_capacity(measured.density(288.15))
    assert line[0] + line[1] * T40 == pytest.approx(measured.heat_capacity(T40), rel=0.04)  # Cragoe's stated limit


def test_result_is_of_the_kind_given():
    oil = Oil.load("POE68")
    assert type(oil.viscosity(300)) is float
    assert oil.viscosity([[300, 310]]).shape == (1, 2)
    labeled = oil.viscosity(xr.DataArray([300.0, 310.0], coords={"case": ["a", "b"]}))
    assert labeled.sel(case="b") == oil.viscosity(310)
    assert labeled.attrs["units"] == "Pa s"
    with pytest.raises(InputError, match="Celsius"):
        oil.density(40)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        *((text, "POE68") for text in ("POE ISO 68", "poe-68", "POE ISO VG 68", "ISO 68 POE", "polyol ester 68")),
        ("HAB-15", "HAB15"),
        ("dipec7", "DiPEC7"),
        ("Squalane", "squalane"),
        ("LAB ISO 5", "LAB5"),
        ("POE (Burton)", "POE-Burton"),
        ("POE 32 Yokozeki", "POE32-Yokozeki"),
    ],
)
def test_spellings(spelling, name):
    assert Oil.load(spelling).name == name


def test_different_oils_keep_different_keys():
    names = [*packaged_oils(), "POE 6.8", "AB ISO 150", "POE32"]
    assert len({oil_key(name) for name in names}) == len(names)


@pytest.mark.parametrize(
    ("name", "message"), [("squalene", "Did you mean 'squalane'"), ("PVE 68", "Oil.generic"), (68, "is text")]
)
def test_unknown_oil(name, message):
    with pytest.raises(InputError, match=message):
        Oil.load(name)


def test_datasheet_figures_come_back():
    oil = Oil.from_datasheet("mine", **DATASHEET, molar_mass=0.58)
    np.testing.assert_allclose(oil.kinematic_viscosity([T40, T100]), [32e-6, 5.6e-6], rtol=1e-12)
    assert (oil.density(288.15), oil.molar_mass) == pytest.approx((980, 0.58))
    published = {name for name, source in oil.sources.items() if source.status == "published"}
    assert published == {"molar_mass", "density", "viscosity"}
    assert [": " in row for row in str(oil).splitlines()] == [False] + 7 * [True]
    with pytest.raises(dataclasses.FrozenInstanceError):
        oil.name = "other"


def test_grade_and_index_stand_in_for_viscosities():
    oil = Oil.from_datasheet("mine", family="Mineral oil", grade=38.19, viscosity_index=100, density15=880)
    assert oil.kinematic_viscosity(T100) == pytest.approx(6e-6)  # a row of ASTM D2270's table
    assert oil.sources["molar_mass"].status == "estimated"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nu40": 32}, "32 cSt, give 3.2e-05"),
        ({"nu100": 5.6}, "5.6 cSt, give 5.6e-06"),
        ({"density15": 0.98}, "g/cm3, give 980"),
        ({"molar_mass": 600}, "g/mol, give 0.6"),
        ({"nu40": 5.6e-6, "nu100": 32e-6}, "swapped"),
        ({"nu100": 30e-6}, "cSt at 100 °C, not 30"),
        ({"nu40": None}, "either nu40"),
        ({"grade": 32}, "either nu40"),
        ({"viscosity_index": 110}, "not both"),
        ({"nu40": float("nan")}, "finite"),
        ({"family": "POEE"}, "Did you mean 'POE'"),
    ],
)
def test_implausible_datasheet(change, message):
    with pytest.raises(InputError, match=message):
        Oil.from_datasheet("mine", **DATASHEET | change)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("grade", [2, 7, 10, 32, 100, 460, 1500])
def test_generic_oil(family, grade):
    oil = Oil.generic(f"{family} ISO VG {grade}")
    assert_physical(oil)
    assert (oil.family, oil.kinematic_viscosity(T40)) == (family, pytest.approx(grade * CST))
    assert {source.status for source in oil.sources.values()} == {"estimated"}


def test_generic_names():
    assert Oil.generic("MO32") == Oil.generic("mineral 32")
    assert Oil.generic("AB ISO 150").kinematic_viscosity(T40) == pytest.approx(150 * CST)
    with pytest.raises(InputError, match="Saybolt"):
        Oil.generic("AB150")
    with pytest.raises(InputError, match="ISO grade"):
        Oil.generic("POE")


def test_blend_reaches_its_grade_and_conserves():
    a, b = Oil.load("PEC5"), Oil.load("POE220")
    blend = Oil.blend(a, b, grade=46)
    w = dict(blend.composition)["PEC5"]
    nu = blend_by_volume((w, 1 - w), [o.kinematic_viscosity(T40) for o in (a, b)], [o.density(T40) for o in (a, b)])
    assert (nu, blend.kinematic_viscosity(T40)) == pytest.approx((46 * CST, 46 * CST))
    np.testing.assert_allclose(1 / blend.density(T), w / a.density(T) + (1 - w) / b.density(T), rtol=1e-4)
    np.testing.assert_allclose(blend.enthalpy(T), w * a.enthalpy(T) + (1 - w) * b.enthalpy(T))
    assert Oil.from_dict(tomllib.loads(tomli_w.dumps(blend.to_dict()))) == blend


@pytest.mark.parametrize(
    ("other", "grade", "message"), [("POE220", 32, "between"), ("POE68", 68.5, "between"), ("HAB15", 32, "family")]
)
def test_impossible_blend(other, grade, message):
    with pytest.raises(InputError, match=message):
        Oil.blend(Oil.load("POE68"), Oil.load(other), grade=grade)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"densty": [980]}, "Did you mean 'density'"),
        ({"density": [0.98]}, "outside 500 to 1500"),
        ({"density": "heavy"}, "not a number"),
        ({"heat_capacity": []}, "1 to 6 coefficients"),
        ({"compressibility": 0.7}, "above"),
        ({"viscosity": 68}, "form"),
        ({"viscosity": {"form": "seton"}}, "Did you mean 'seeton'"),
        ({"viscosity": {"form": "seeton", "A": 20}}, "missing 'B'"),
        ({"viscosity": {"form": "seeton", "A": 20, "B": -3}}, "must be finite, fall"),
        ({"viscosity": {"form": "yokozeki", "A": -3, "B": 900, "C": -210}}, "pole"),
        ({"sources": {}}, "missing 'molar_mass'"),
        ({"composition": "half"}, "pairs"),
        ({"name": 5}, "is text"),
    ],
)
def test_bad_table(change, message):
    with pytest.raises(InputError, match=message):
        Oil.from_dict(Oil.load("POE68").to_dict() | change)
