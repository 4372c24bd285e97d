import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refoil.errors import InputError
from refoil.files.unit_names import UNITS
from refoil.files.units import convert, to_si

PSI = 6894.757293168  # Pa


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("40 degC", "K", 313.15),
        ("40°C", "K", 313.15),
        ("\u221240 ℃", "K", 233.15),
        ("104 F", "K", 313.15),
        ("9 °F", "delta_K", 5),
        ("5 degC", "delta_K", 5),
        ("12 BAR", "Pa", 12e5),
        ("1,5\xa0MPa", "Pa", 1.5e6),
        ("150 psig", "Pa", 150 * PSI + 101325),
        ("150 psia", "Pa", 150 * PSI),
        ("3 barg", "Pa", 401325),
        ("3 bar (g)", "Pa", 401325),
        ("6 barg/min", "Pa/s", 1e4),
        ("68 cSt", "m2/s", 68e-6),
        ("5 cP", "Pa s", 5e-3),
        ("5 mPa·s", "Pa s", 5e-3),
        ("5 µPa s", "Pa s", 5e-6),
        ("12 h", "s", 43200),
        ("20 000 s", "s", 20000),
        ("1.2 L", "m3", 1.2e-3),
        ("50 cm3", "m3", 50e-6),
        ("20 wt%", "1", 0.2),
        ("20 mol %", "mol/mol", 0.2),
        ("200 g/kg", "1", 0.2),
        (0.2, "1", 0.2),
        ("2e-9 m²/s", "m2/s", 2e-9),
        ("5 W/°C", "W/K", 5),
        ("8 W/m2K", "W/(m2 K)", 8),
        ("8 W m⁻² K⁻¹", "W/(m2 K)", 8),
        ("0.15 W/mK", "W/(m K)", 0.15),
        ("1 Btu/(lb °F)", "J/(kg K)", 4186.8),
        ("3000 rpm", "1/s", 50),
    ],
)
def test_quantities_as_written(text, unit, expected):
    assert to_si(text, unit, "q") == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),  # NIST Special Publication 811, appendix B
    [
        ("0.4 MN/m2", "Pa", 4e5),
        ("0.98 Mg/m3", "kg/m3", 980.0),
        ("7 lb 4 oz", "kg", 7.25 * 0.4535924),
        ("42 fl oz", "m3", 42 * 2.957353e-5),
        ("2 cu in", "m3", 2 * 1.638706e-5),
        ("2 inHg", "Pa", 2 * 3386.389),
        ("10 in Hg vac", "Pa", 101325 - 33863.89),
        ("2 hp", "W", 2 * 745.6999),
        ("2 lbm/hr", "kg/s", 2 * 1.259979e-4),
    ],
)
def test_units_of_field_sheets(text, unit, expected):
    assert to_si(text, unit, "q") == pytest.approx(expected, rel=1e-6)


def test_every_definition_matches_pints_own_registry():
    import pint

    full = pint.UnitRegistry()
    names = {"floz": "fluid_ounce", "kgf": "force_kilogram", "Btu": "Btu_it", "rpm": "1/min", "uPas": "uPa*s"}
    names |= {
        "kcal": "kilocal_it",
        "kBtu": "kiloBtu_it",
        "inWC": "inch * g_0 * water_density_4C",
        "TR": "12000 * Btu_it / hour",
    }
    for name in UNITS.keys() - {"Pag", "kPag", "MPag", "barg", "psig", "inHgvac"}:
        base = (
            3.0 * full(names.get(name, name)) if name in ("TR", "inWC") else full.Quantity(3.0, names.get(name, name))
        ).to_base_units()
        si = " ".join(f"{full.get_symbol(unit)}{int(power)}" for unit, power in base.unit_items()) or "1"
        assert convert(3.0, name, si) == pytest.approx(base.magnitude, rel=1e-12), name


@pytest.mark.parametrize(
    ("value", "unit", "message"),
    [
        (40, "K", '"40 degC"'),
        ("12", "Pa", '"12 bar"'),
        ("12 kg", "Pa", "wrong kind"),
        ("12 bra", "Pa", "Did you mean 'bar'"),
        ("3 mPa", "Pa", "MPa"),
        ("3 MPa s", "Pa s", "mPa s"),
        ("3 mw", "W", "Unknown unit"),
        ("4 Nm3/h", "m3/s", "normal cubic"),
        ("5 Mm", "m", "Mind its case"),
        ("20 mol%", "1", "by mole"),
        ("1,500 g", "kg", "1.5 or 1500"),
        ("9**9**9 m", "m", "not a unit"),
        ("1 m**9**9**9", "m", "not a unit"),
        ("10³ m", "m", "not a unit"),
        ("1e308 km", "m", "too large"),
        (float("nan"), "1", "finite"),
        (10**400, "1", "too large"),
        (True, "1", "not a quantity"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_value_and_the_cause(value, unit, message):
    with pytest.raises(InputError, match=f"^charge = .*{message}"):
        to_si(value, unit, "charge")


def test_arrays_convert_both_ways():
    np.testing.assert_allclose(convert([233.15, 373.15], "K", "degF"), [-40, 212])
    np.testing.assert_allclose(convert([0, 1], "barg", "psig"), [0, 1e5 / PSI], atol=1e-12)


pieces = st.sampled_from([*UNITS, *"/*^()-._ 0123%°²", "delta_", "wt", "g"])


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.text(max_size=8) | st.lists(pieces, max_size=6).map("".join), st.sampled_from(["K", "Pa", "1", "delta_K"]))
def test_any_text_gives_a_number_or_an_input_error(text, unit):
    try:
        result = to_si(f"2 {text}", unit, "q")
    except InputError:
        return
    assert np.isfinite(result)
