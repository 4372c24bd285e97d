from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI

import refoil
from refoil import InputError
from refoil.files.datasets import read_dataset, write_dataset
from refoil.mixtures import charts
from refoil.mixtures.catalogue.blends import combine
from refoil.mixtures.mixture import as_mixture

pytestmark = pytest.mark.filterwarnings("error::refoil.ExtrapolationWarning")


@pytest.fixture(scope="module")
def miscible():
    return refoil.Mixture.load("R134a", "POE220")


@pytest.fixture(scope="module")
def splitting():
    return refoil.Mixture.load("R32", "HAB32")


def texts(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def test_isobars_end_on_the_three_phase_line(splitting):
    ds = charts.daniel_data(splitting, p=[25e5, 40e5])
    np.testing.assert_allclose(ds.end_mass_fraction, splitting.miscibility_gap(ds.end_temperature)[0], rtol=1e-9)
    # The second liquid is almost pure, so it condenses close to CoolProp's saturation temperature.
    np.testing.assert_allclose(ds.end_temperature, PropsSI("T", "P", [25e5, 40e5], "Q", 0, "R32"), atol=0.5)
    assert (ds.isobar_kinematic_viscosity.notnull() == (ds.temperature > ds.end_temperature)).all()
    assert ds.kinematic_viscosity.where(ds.mass_fraction > ds.limit_mass_fraction).isnull().all()


def test_isobars_cross_composition_lines_at_their_bubble_pressure(miscible):
    ds = charts.daniel_data(miscible, w=[0.1, 1.0], p=5e5).squeeze()
    line = ds.sel(mass_fraction=0.1)
    T = np.interp(5e5, line.bubble_pressure, ds.temperature)
    on_line, on_isobar = (
        np.interp(T, ds.temperature, nu) for nu in (line.kinematic_viscosity, ds.isobar_kinematic_viscosity)
    )
    assert on_isobar == pytest.approx(on_line, rel=2e-3)
    assert float(ds.end_temperature) == pytest.approx(PropsSI("T", "P", 5e5, "Q", 0, "R134a"), abs=1e-3)


def test_the_oil_is_a_straight_line_and_a_path_is_in_the_units_shown(miscible):
    values = {"sump_temperature": [233.15, 373.15], "sump_kinematic_viscosity": [1e-4, 2e-6]}
    path = xr.Dataset({k: ("time", v) for k, v in (values | {"shell_pressure": [101325, 1e6]}).items()})
    upper, lower = charts.daniel(miscible, w=[0, 0.2], path=path, units="US").axes
    viscosity, pressure = (next(ln for ln in axes.lines if ln.get_gid() == "path") for axes in (upper, lower))
    np.testing.assert_allclose(viscosity.get_xydata(), [[-40, 100], [212, 2]])
    np.testing.assert_allclose(pressure.get_ydata(), [14.696, 145.038], rtol=1e-5)
    assert upper.get_xlim()[0] < -40
    assert upper.get_ylim()[0] < 2
    T = np.array([260.0, 313.15, 390.0])
    x, y = upper.transData.transform(np.column_stack([T * 1.8 - 459.67, 1e6 * miscible.oil.kinematic_viscosity(T)])).T
    assert np.interp(x[1], x[::2], y[::2]) == pytest.approx(y[1], abs=0.01)


def test_estimates_and_extrapolation_are_shown_and_names_stay_text(miscible, tmp_path):
    named = replace(miscible, oil=replace(miscible.oil, name=r"$\frac{ 5$ oil"))
    figure = charts.daniel(named)
    charts.save_figure(figure, tmp_path / "chart.svg")  # mathtext would fail on this name
    assert "Estimated, not measured: viscosity" in texts(figure)
    assert r"$\frac{ 5$ oil" in texts(figure)
    dashed = [line.get_xydata() for line in figure.axes[1].lines if line.get_gid() == "extrapolated"]
    starts = [xy[np.isfinite(xy[:, 1]), 0].min() + 273.15 for xy in dashed]
    assert max(starts) == pytest.approx(miscible.equilibrium.source.T_range[1], abs=1.5)
    assert min(starts) == pytest.approx(253.15)  # lines leaner than the data are dashed throughout
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_three_phase_lines_and_measured_points(splitting):
    ds = charts.pressure_composition_data(splitting, T=[320.0, 370.0])
    assert float(ds.three_phase_pressure[0]) == pytest.approx(PropsSI("P", "T", 320, "Q", 0, "R32"), rel=0.02)
    assert np.isnan(ds.three_phase_pressure[1])
    assert not ds.two_liquids[1].any()
    measured = {"T [degC]": [40, 40.2, 60], "p [bar]": [10, 15, 20], "refrigerant mass fraction": [0.04, 0.07, 0.08]}
    (axes,) = charts.pressure_composition(splitting, measured=measured).axes
    np.testing.assert_allclose(axes.collections[0].get_offsets(), [[4, 10], [7, 15], [8, 20]])
    assert sorted(text.get_text() for text in axes.texts) == ["40.1 °C", "60 °C"]
    assert sum(line.get_gid() == "three-phase" for line in axes.lines) == 2


def test_miscibility_runs_on_through_the_critical_temperature(splitting):
    ds = charts.miscibility_data(splitting)
    np.testing.assert_allclose(ds.temperature[[0, -1]], [233.15, 373.15])
    assert np.abs(np.diff(ds.oil_rich_mass_fraction)).max() < 0.003
    assert (np.diff(ds.pressure) > 0).all()
    assert "vapor-pressure curve, continued" in texts(charts.miscibility(splitting))


@pytest.mark.parametrize("basis", ["vapor", "liquid"])
def test_a_blends_oil_free_line_ends_at_its_critical_point(basis):
    blend = refoil.Mixture.load("R410A", "PEC5")
    line = charts.daniel_data(blend, T_range=(330, 355), w=0.05, p=2e6, basis=basis).saturation_pressure
    line = line.dropna("temperature")
    assert float(line.temperature[-1]) == pytest.approx(PropsSI("Tcrit", "R410A"), abs=0.5)
    assert line.values == pytest.approx(PropsSI("P", "T", line.temperature.values, "Q", 1, "R410A"), rel=0.03)


def test_a_blend_has_both_conventions():
    blend = as_mixture(
        combine(refoil.Refrigerant("R410A"), [refoil.Mixture.load(name, "HAB32") for name in ("R32", "R125")])
    )
    for basis in ("vapor", "liquid"):
        ds = charts.daniel_data(blend, T_range=(320, 330), w=0.05, p=1e6, basis=basis)
        assert float(ds.bubble_pressure[0, 0]) == pytest.approx(blend.bubble_pressure(320.0, 0.05, basis=basis))
    assert "dissolved refrigerant has" in texts(charts.pressure_composition(blend, T=320, basis="liquid"))


@pytest.mark.parametrize("chart", [charts.daniel_data, charts.pressure_composition_data, charts.miscibility_data])
def test_datasets_are_labeled_and_can_be_saved(miscible, chart, tmp_path):
    ds = chart(miscible)
    assert all(variable.attrs["units"] and variable.attrs["long_name"] for variable in ds.variables.values())
    write_dataset(ds, tmp_path / "chart.nc")
    xr.testing.assert_identical(read_dataset(tmp_path / "chart.nc"), ds)


def test_bad_arguments(splitting):
    for arguments, message in [
        ({"units": "metric"}, "system of units"),
        ({"T_range": (0, 100)}, "Celsius"),
        ({"T_range": (350, 300)}, "higher"),
        ({"w": [10, 20]}, "per cent"),
        ({"w": []}, "0 values"),
        ({"w": [0.6]}, "lower w"),
        ({"path": "chart.png"}, "save_figure"),
        ({"path": xr.Dataset()}, "sump_temperature"),
    ]:
        with pytest.raises(InputError, match=message):
            charts.daniel(splitting, **arguments)
