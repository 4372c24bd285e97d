import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.interpolate import RegularGridInterpolator

import refoil
from refoil import InputError, StateError
from refoil.files.datasets import read_dataset
from refoil.mixtures.tables import PROPERTIES, export_tables, property_table

T = np.linspace(280, 340, 7)


@pytest.fixture(scope="module")
def mix():
    return refoil.Mixture.load("R32", "HAB32")


def test_every_property_is_the_mixtures_own_and_the_gap_is_marked(mix):
    table = property_table(mix, T=T, w=np.linspace(0, 0.3, 7))
    for name in ("bubble_pressure", *PROPERTIES):
        assert float(table[name][4, 2]) == pytest.approx(getattr(mix, name)(320.0, 0.1), rel=1e-6)
        assert (table[name].notnull() == table.valid).all()
    np.testing.assert_array_equal(table.valid, table.mass_fraction.values < mix.miscibility_gap(T)[0][:, None])
    assert table.extrapolated[:, 1].values.tolist() == [True] * 4 + [False] * 3


def test_the_stated_error_is_that_of_an_interpolator_and_falls_with_the_square_of_the_step(mix):
    coarse, fine = (
        property_table(mix, T=np.linspace(300, 350, n), p=np.linspace(2e5, 8e5, n), properties="viscosity").viscosity
        for n in (11, 21)
    )
    assert coarse.relative_interpolation_error / fine.relative_interpolation_error == pytest.approx(4, rel=0.15)
    points = np.random.default_rng(0).uniform([300, 2e5], [350, 8e5], (3000, 2))
    found = RegularGridInterpolator((coarse.temperature, coarse.pressure), coarse.values)(points)
    exact = mix.viscosity(points[:, 0], mix.solubility(*points.T))
    assert np.abs(found / exact - 1).max() == pytest.approx(coarse.relative_interpolation_error, rel=0.15)


def test_all_three_files_hold_the_table(mix, tmp_path):
    grid = {"T": T, "p": np.linspace(5e5, 30e5, 6), "properties": ["density"]}
    table, *_ = (export_tables(mix, tmp_path / f"t.{suffix}", **grid) for suffix in ("nc", "csv", "txt"))
    valid = table.valid.values
    assert 0 < valid.sum() < valid.size
    xr.testing.assert_identical(read_dataset(tmp_path / "t.nc"), table)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "t.csv")["density [kg/m3]"], table.density.values.ravel())

    text = (tmp_path / "t.txt").read_text()
    assert text.startswith("#1\n")
    matrices = {
        name: np.array(body.split(), dtype=float).reshape(int(rows), int(columns))
        for name, rows, columns, body in re.findall(r"(?m)^double (\w+)\((\d+),(\d+)\)\n([^#]*)", text)
    }

    def modelica(name, *state):
        matrix = matrices[name]
        return RegularGridInterpolator((matrix[1:, 0], matrix[0, 1:]), matrix[1:, 1:], "linear", False, None)(state)

    nodes = np.meshgrid(T, grid["p"], indexing="ij")
    np.testing.assert_allclose(modelica("density", *nodes)[valid], table.density.values[valid], rtol=1e-12)
    np.testing.assert_allclose(modelica("valid", *nodes), valid, atol=1e-9)
    assert modelica("density", T[0], grid["p"][-1]) == pytest.approx(table.density.values[0][valid[0]][-1])
    for beyond in ((T[-1] + 0.01, grid["p"][0]), (2 * T[-1], 0.0), (2 * T[-1], 9 * grid["p"][-1])):
        assert modelica("valid", *beyond) == 0.0
        assert table.density.min() <= modelica("density", *beyond) <= table.density.max()
    stored = xr.load_dataset(tmp_path / "t.nc", engine="scipy", decode_cf=False)
    assert (stored.Conventions, "_FillValue" in stored.temperature.attrs) == ("CF-1.8", False)
    assert all(np.isfinite(matrix).all() for matrix in matrices.values())


def test_bad_grids_are_refused(mix, tmp_path):
    for arguments, message in [
        ({"T": T}, "either w or p"),
        ({"T": T[::-1], "w": [0, 0.1]}, "rise"),
        ({"T": T, "w": 0.1}, "two or more"),
        ({"T": T, "w": [0, 0.1], "properties": ["viscocity"]}, "Did you mean 'viscosity'"),
    ]:
        with pytest.raises(InputError, match=message):
            property_table(mix, **arguments)
    with pytest.raises(StateError, match="anywhere"):
        property_table(mix, T=T, w=[0.5, 0.6])
    with pytest.raises(InputError, match=r"\.txt"):
        export_tables(mix, tmp_path / "t.mat", T=T, w=[0, 0.1])
