"""Property tables, for hosts that cannot call Python."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from refoil import checks, signals
from refoil._version import __version__
from refoil.checks import Array, Values
from refoil.errors import ExtrapolationWarning, InputError, StateError, silenced, unknown
from refoil.files.atomic import atomic_write
from refoil.files.datasets import DATASET_SUFFIXES, check_output, conventional, write_dataset
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.properties.solver import solver_for

if TYPE_CHECKING:
    import xarray as xr

    from refoil.files.text import FilePath
    from refoil.mixtures.mixture import Mixture
    from refoil.mixtures.properties.solver import Basis

PROPERTIES = {
    "density": "kg/m3",
    "viscosity": "Pa s",
    "kinematic_viscosity": "m2/s",
    "enthalpy": "J/kg",
    "entropy": "J/(kg K)",
    "excess_enthalpy": "J/kg",
    "heat_capacity": "J/(kg K)",
    "heat_of_absorption": "J/kg",
    "thermodynamic_factor": "1",
    "diffusivity": "m2/s",
    "conductivity": "W/(m K)",
    "surface_tension": "N/m",
}
TABLE_SUFFIXES = (*DATASET_SUFFIXES, ".txt")
MAX_STATES = 1_000_000

_UNITS = PROPERTIES | {"temperature": "K", "mass_fraction": "kg/kg", "pressure": "Pa"}
_UNITS |= {"bubble_pressure": "Pa", "solubility": "kg/kg"}
_ARBITRARY_ZERO = ("enthalpy", "entropy", "excess_enthalpy")


@signals.watched
def property_table(
    mixture: Mixture,
    *,
    T: Values,
    w: Values = None,
    p: Values = None,
    properties: Sequence[str] | None = None,
    basis: Basis = "vapor",
) -> xr.Dataset:
    """Return the properties of saturated liquid over rising `T` in K and either `w` or `p` in Pa.

    Where there is no single saturated liquid, `valid` is false and every property is NaN. Each property's attributes
    hold the largest error of bilinear interpolation, found at the middle of every cell with four valid corners:
    `interpolation_error` in its own unit, and `relative_interpolation_error` as a fraction of its value there or,
    for enthalpies and entropy, of its span over the table.
    """
    import xarray as xr

    if (w is None) == (p is None):
        raise InputError("A table runs over T and either w or p. Give one of the two.")
    names = list(PROPERTIES) if properties is None else [properties] if isinstance(properties, str) else [*properties]
    for name in names:
        if name not in PROPERTIES:
            raise unknown("property", name, PROPERTIES)
    by = "mass_fraction" if p is None else "pressure"
    rows = _axis("T", checks.temperatures("T", T))
    columns = _axis("w", checks.fractions("w", w)) if p is None else _axis("p", checks.pressures("p", p))
    if rows.size * columns.size > MAX_STATES:
        raise InputError(f"A table of {rows.size} by {columns.size} passes {MAX_STATES} states. Use a coarser grid.")

    tables = _saturated_grid(mixture, rows, columns, by, names, basis)
    valid = np.isfinite(next(iter(tables.values())))
    if not valid.any():
        raise StateError(f"{mixture.name} has no saturated liquid anywhere on this grid. Lower w or p, or raise T.")
    with silenced(ExtrapolationWarning):
        middles = _saturated_grid(mixture, _midpoints(rows), _midpoints(columns), by, names, basis)
    dims = ("temperature", by)
    ds = xr.Dataset(
        {name: (dims, v, labels(name, _UNITS[name]) | _errors(name, v, middles[name])) for name, v in tables.items()},
        {name: (name, axis, labels(name, _UNITS[name])) for name, axis in zip(dims, (rows, columns), strict=True)},
        provenance(mixture, "property-table", basis),
    )
    outside = extrapolated(mixture, rows[:, None], tables.get("solubility", columns), "density", "viscosity")
    ds["valid"] = dims, valid, labels("a single saturated liquid exists", "1")
    ds["extrapolated"] = dims, outside & valid, labels("beyond a fitted range", "1")
    return conventional(ds)


@signals.watched
def export_tables(
    mixture: Mixture,
    path: FilePath,
    *,
    T: Values,
    w: Values = None,
    p: Values = None,
    properties: Sequence[str] | None = None,
    basis: Basis = "vapor",
) -> xr.Dataset:
    """Write `property_table` as netCDF (.nc), CSV (.csv) or text for Modelica's CombiTable2D (.txt), and return it.

    Modelica's format has no NaN. There, a state that does not exist repeats the nearest one that does, and the table
    `valid` interpolates to less than 1 wherever such a stand-in is used. Beyond the grid, values stay
    level and `valid` is 0.
    """
    target = check_output(path, TABLE_SUFFIXES)
    table = property_table(mixture, T=T, w=w, p=p, properties=properties, basis=basis)
    if target.suffix.lower() == ".txt":
        with atomic_write(target) as temporary:
            temporary.write_text("\n".join(_modelica_lines(table)) + "\n", encoding="ascii")
    else:
        write_dataset(table, target)
    return table


def labels(name: str, units: str) -> dict[str, Any]:
    return {"units": units, "long_name": name.replace("_", " ")}


def provenance(mixture: Mixture, kind: str, basis: str) -> dict[str, Any]:
    """Return the attributes that say what a Dataset of a mixture's properties rests on."""
    sources = mixture.sources
    return {
        "format": f"refoil-{kind}",
        "format_version": 1,
        "mixture": mixture.name,
        "model": mixture.model,
        "basis": basis,
        "estimated": ", ".join(name for name, source in sources.items() if source.status == "estimated"),
        "sources": json.dumps({name: source.to_dict() for name, source in sources.items()}),
        "refoil_version": __version__,
        "coolprop_version": coolprop.version(),
    }


def extrapolated(mixture: Mixture, T: Array, w: Array, *rules: str) -> Any:
    """Say which states lie beyond the range of the solubility, or of the "density" or "viscosity" rule."""
    sources = [mixture.equilibrium.source, *(getattr(mixture, f"{rule}_rule").source for rule in rules)]
    return np.any([solver_for(mixture).outside_range(T, w, source) for source in sources], axis=0)


def _axis(name: str, values: Array) -> Array:
    if values.ndim != 1 or values.size < 2 or (np.diff(values) <= 0).any():
        raise InputError(f"{name} must be two or more values that rise strictly, as from numpy.linspace.")
    return values.copy()


def _midpoints(values: Array) -> Array:
    return (values[1:] + values[:-1]) / 2


def _saturated_grid(
    mixture: Mixture, rows: Array, columns: Array, by: str, names: list[str], basis: Basis
) -> dict[str, Array]:
    T, given = np.meshgrid(rows, columns, indexing="ij")
    if by == "pressure":
        w = mixture.solubility(T, given, basis=basis, errors="nan")
        tables = {"solubility": w}
    else:
        w = given
        tables = {"bubble_pressure": mixture.bubble_pressure(T, w, basis=basis, errors="nan")}
    valid = np.isfinite(next(iter(tables.values())))
    with silenced(ExtrapolationWarning):
        # The density comes first, whether asked for or not: it finds the states that are two liquids.
        for name in dict.fromkeys(["density", *names]):
            tables[name] = np.full(T.shape, np.nan)
            tables[name][valid] = getattr(mixture, name)(T[valid], w[valid], basis=basis, errors="nan")
            valid &= np.isfinite(tables[name])
    return {name: np.where(valid, v, np.nan) for name, v in tables.items() if name in names or name not in PROPERTIES}


def _errors(name: str, table: Array, exact: Array) -> dict[str, float]:
    """Return the errors of interpolation; they are NaN if no cell has four valid corners and a valid middle."""
    error = np.abs(_midpoints(_midpoints(table).T).T - exact)
    scale = np.full_like(exact, np.nanmax(table) - np.nanmin(table)) if name in _ARBITRARY_ZERO else np.abs(exact)
    relative = error / np.maximum(scale, 1e-200)
    return {
        "interpolation_error": float(np.fmax.reduce(error, axis=None)),
        "relative_interpolation_error": float(np.fmax.reduce(relative, axis=None)),
    }


def _modelica_lines(table: xr.Dataset) -> Iterator[str]:
    def comment(text: str) -> str:
        return "# " + " ".join(text.encode("ascii", "backslashreplace").decode().split())

    by = table["valid"].dims[1]
    rows, columns, valid = (
        _with_margin(table["temperature"].values),
        _with_margin(table[by].values),
        table["valid"].values,
    )
    yield "#1"
    yield comment(f"Saturated liquid: u1 is temperature [K], u2 is {by} [{table[by].units}].")
    yield comment(f"{(~valid).sum()} of {valid.size} states do not exist, and repeat the nearest one that does.")
    yield comment("Two more points at each end of each axis hold the values level beyond the grid, and 'valid' at 0.")
    yield comment("Trust a value only where the table 'valid' interpolates linearly to 1.")
    yield from (comment(f"{key}: {value}") for key, value in table.attrs.items() if key != "sources")
    nearest = _nearest_valid(valid)
    for name, variable in table.data_vars.items():
        values = variable.values.astype(float)
        values = np.pad(values, 2) if name == "valid" else np.pad(values[nearest], 2, mode="edge")
        note = f"{variable.long_name} [{variable.units}]"
        if np.isfinite(error := variable.attrs.get("interpolation_error", np.nan)):
            note += f"; linear interpolation errs by up to {error:.3g} ({variable.relative_interpolation_error:.2%})"
        yield ""
        yield comment(note)
        yield f"double {name}({len(rows) + 1},{len(columns) + 1})"
        for row in np.block([[0.0, columns], [rows[:, None], values]]).tolist():
            yield " ".join(map(repr, row))


def _with_margin(axis: Array) -> Array:
    """Modelica extrapolates through a table's last two points, so those must be alike."""
    margin = np.array([1e-6, 1.0])
    return np.concatenate(
        [axis[0] - (axis[1] - axis[0]) * margin[::-1], axis, axis[-1] + (axis[-1] - axis[-2]) * margin]
    )


def _nearest_valid(valid: Any) -> tuple[Any, ...]:
    """Return the indices of the nearest valid state, at the same temperature if there is one."""
    from scipy.ndimage import distance_transform_edt

    found = distance_transform_edt(~valid, sampling=(valid.shape[1], 1), return_distances=False, return_indices=True)
    return tuple(np.asarray(found))
