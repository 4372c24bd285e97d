"""The Daniel chart."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoMinorLocator, FixedLocator, LogLocator, MaxNLocator, NullFormatter

from refoil.checks import T_MAX, Array, Values
from refoil.errors import InputError
from refoil.mixtures.charts.data import daniel_data, default_range
from refoil.mixtures.charts.drawing import BLUE, GREEN, INK, PURPLE, SHADE, Labels, basis_note, curve, key, page
from refoil.mixtures.charts.units import System, Units, system
from refoil.mixtures.viscosity_scale import CST, seeton, seeton_inverse

if TYPE_CHECKING:
    from refoil.mixtures.mixture import Mixture
    from refoil.mixtures.properties.solver import Basis

_PATH = ("sump_temperature", "sump_kinematic_viscosity", "shell_pressure")
_TICKS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100, 200, 500)
_TICKS_ABOVE = (1e3, 3e3, 1e4, 1e5, 1e6)


def daniel(
    mixture: Mixture,
    *,
    T_range: tuple[float, float] | None = None,
    w: Values = None,
    p: Values = None,
    path: xr.Dataset | None = None,
    basis: Basis = "vapor",
    units: Units = "SI",
) -> Figure:
    """Draw viscosity and bubble pressure against temperature, for mass fractions `w` and isobars `p` in Pa.

    `T_range` is in K, whatever the `units` of the picture: "SI" (°C, bar) or "US" (°F, psia). `path` is the result of
    a simulation, whose sump is traced on both panels. The two Axes take values in the units that they show.
    """
    shown = system(units)
    track = None if path is None else _track(path)
    if T_range is None and track is not None:
        low, high = default_range(mixture, shown)
        T_range = (
            max(min(low, track[0].min() - 5), mixture.refrigerant.T_lowest),
            min(max(high, track[0].max() + 5), T_MAX),
        )
    ds = daniel_data(mixture, T_range=T_range, w=w, p=p, basis=basis, units=units)
    # Lines at pressures that no compressor holds would only stretch the scale.
    ceiling = 1.9 * max(float(ds.pressure.max()), mixture.refrigerant.p_critical)
    ds["kinematic_viscosity"] = ds.kinematic_viscosity.where(ds.bubble_pressure <= ceiling)
    if not np.isfinite(ds.kinematic_viscosity).any():
        raise InputError(f"{mixture.name} is a single liquid at none of these compositions. Give a lower w.")
    rests_on = ("solubility", "viscosity", "oil_viscosity")
    figure, (upper, lower) = page(mixture, "Daniel chart", (5.4, 2.6), rests_on, basis_note(mixture, basis))
    _set_scales(upper, lower, ds, shown, track)

    entries: dict[str, dict[str, Any]] = {"refrigerant, % by mass": {"color": INK}, "isobar": {"color": BLUE}}
    viscosities, pressures = Labels(upper), Labels(lower)
    if track is not None:
        entries["sump, start ○ to end ■"] = {"color": GREEN, "linewidth": 2.2}
        t = shown.temperature(track[0])
        for axes, labels, y in ((upper, viscosities, track[1] / CST), (lower, pressures, shown.pressure(track[2]))):
            axes.plot(t, y, color=GREEN, linewidth=2.2, zorder=4, gid="path")
            axes.plot(t[0], y[0], "o", t[-1], y[-1], "s", color=GREEN, zorder=6)[0].set_markerfacecolor("white")
            labels.avoid(t[:: len(t) // 500 + 1], y[:: len(t) // 500 + 1])
    if _draw_limit(upper, ds, shown):
        entries["solubility limit"] = {"color": PURPLE, "linewidth": 2.0}
    _draw_viscosities(upper, viscosities, ds, shown)
    _draw_pressures(lower, pressures, ds, shown, "dew point" if basis == "vapor" else "bubble point", mixture)
    key(upper, entries)
    return figure


def _track(path: xr.Dataset) -> Array:
    """Return rows of temperature, kinematic viscosity and pressure."""
    if not isinstance(path, xr.Dataset):
        raise InputError(f"path must be a simulation's Dataset, not a {type(path).__name__}. To save, use save_figure.")
    for name in _PATH:
        if name not in path or path[name].dims != ("time",):
            raise InputError(f"path needs the variable {name!r} over time alone. Of a sweep, select one case.")
    track = np.array([path[name].values for name in _PATH], dtype=float)
    if not (known := (track > 0).all(axis=0) & np.isfinite(track).all(axis=0)).any():
        raise InputError("path holds no time at which the sump has a temperature, a viscosity and a pressure.")
    return track[:, known]


def _set_scales(upper: Axes, lower: Axes, ds: xr.Dataset, shown: System, track: Array | None) -> None:
    """Seeton's scale over ln T, on which an oil is a straight line."""
    upper.set_xscale(
        "function",
        functions=(lambda t: np.log(np.maximum(shown.kelvin(t), 1.0)), lambda x: shown.temperature(np.exp(x))),
    )
    upper.set_xlim(*shown.temperature(ds.temperature[[0, -1]]).round(9))
    upper.xaxis.set_major_locator(MaxNLocator(15, steps=[1, 2, 5, 10]))
    upper.xaxis.set_minor_locator(AutoMinorLocator(2))
    lower.set_xlabel(f"Temperature ({shown.degree})")

    nu = np.concatenate([ds.kinematic_viscosity.values.ravel(), [] if track is None else track[1]]) / CST
    low, high = _from_scale(_to_scale(np.array([np.nanmin(nu), np.nanmax(nu)])) + np.array([-0.04, 0.04]))
    upper.set_ylim(low, high)
    upper.set_yscale("function", functions=(_to_scale, _from_scale))
    ticks: list[float] = []
    for tick in (*_TICKS, *_TICKS_ABOVE):
        if low <= tick <= high and (
            not ticks or np.ptp(_to_scale([ticks[-1], tick])) > np.ptp(_to_scale([low, high])) / 45
        ):
            ticks.append(tick)
    upper.set_yticks(ticks, [f"{tick:,.0f}".replace(",", " ") if tick > 999 else f"{tick:g}" for tick in ticks])
    upper.yaxis.set_minor_locator(FixedLocator([k * 10.0**n for n in range(-1, 3) for k in range(1, 10)]))
    upper.set_ylabel("Kinematic viscosity (cSt), on Seeton's scale")

    p = shown.pressure(np.concatenate([ds.pressure.values, [] if track is None else track[2]]))
    lower.set_yscale("log")
    lower.set_ylim(0.45 * p.min(), 1.9 * p.max())
    lower.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=20))
    lower.yaxis.set_major_formatter("{x:g}")
    lower.yaxis.set_minor_formatter(NullFormatter())
    lower.set_ylabel(f"Absolute pressure ({shown.pressure_unit})")


def _to_scale(centistokes: Any) -> Array:
    return seeton(np.clip(centistokes, 1e-3, 1e30) * CST)


def _from_scale(y: Any) -> Array:
    return seeton_inverse(np.clip(y, -7.0, 4.0)) / CST


def _draw_limit(axes: Axes, ds: xr.Dataset, shown: System) -> bool:
    """Draw the edge of the miscibility gap and shade what lies beyond; say whether any of it is in view."""
    t, nu = shown.temperature(ds.temperature), ds.limit_kinematic_viscosity.values / CST
    bottom = axes.get_ylim()[0]
    if not (nu > bottom).any():
        return False
    axes.fill_between(t, bottom, np.maximum(nu, bottom), color=SHADE, alpha=0.7, linewidth=0, zorder=0.4)
    curve(axes, t, nu, ds.limit_extrapolated.values, color=PURPLE, linewidth=2.2)
    depth = np.nan_to_num(_to_scale(nu) - _to_scale(bottom), nan=-1.0) / np.ptp(_to_scale(axes.get_ylim()))
    room = np.lib.stride_tricks.sliding_window_view(depth, 21).min(axis=1)
    if room.max() > 0.06:
        y = _from_scale(_to_scale(bottom) + 0.4 * room.max() * np.ptp(_to_scale(axes.get_ylim())))
        axes.text(t[room.argmax() + 10], float(y), "two liquids", ha="center", va="center", size=9, style="italic")
    return True


def _percent(w: float) -> str:
    return f"{100 * w:.3g} %" if w else "oil"


def _draw_viscosities(axes: Axes, labels: Labels, ds: xr.Dataset, shown: System) -> None:
    t = shown.temperature(ds.temperature)
    for w, nu, outside in zip(
        ds.mass_fraction.values, ds.kinematic_viscosity.values, ds.extrapolated.values, strict=True
    ):
        curve(axes, t, nu / CST, outside, color=INK, linewidth=1.0 if w else 1.8)
        labels.along(t, nu / CST, _percent(w), INK, 0.0 if np.isfinite(nu[0]) else 0.5)
    for p in ds.pressure.values:
        isobar = ds.sel(pressure=p)
        order = np.argsort(x := np.append(t, shown.temperature(isobar.end_temperature)))
        nu = np.append(isobar.isobar_kinematic_viscosity, isobar.end_kinematic_viscosity)[order] / CST
        outside = np.append(isobar.isobar_extrapolated, isobar.end_extrapolated)[order]
        curve(axes, x[order], nu, outside, color=BLUE)
        labels.along(x[order], nu, f"{shown.pressure(p):.4g} {shown.pressure_unit}", BLUE, 0.12)


def _draw_pressures(axes: Axes, labels: Labels, ds: xr.Dataset, shown: System, point: str, mixture: Mixture) -> None:
    t, saturation = shown.temperature(ds.temperature), shown.pressure(ds.saturation_pressure)
    for isobar in shown.pressure(ds.pressure):
        axes.axhline(isobar, color=BLUE, linewidth=0.5, alpha=0.6)
    axes.plot(t, saturation, color=INK, linewidth=1.8)
    labels.along(t, saturation, f"oil-free {point}" if mixture.refrigerant.is_blend else "oil-free", INK, 0.05)
    lines = zip(ds.mass_fraction.values, shown.pressure(ds.bubble_pressure), ds.extrapolated.values, strict=True)
    for w, p, outside in lines:
        merged = w > 0.2 and np.mean(p > 0.88 * saturation) > 0.7  # too close to the oil-free line to be read
        if 0 < w < 1 and not merged:
            curve(axes, t, p, outside, color=INK, linewidth=1.0)
            labels.along(t, p, _percent(w), INK, 0.95)
