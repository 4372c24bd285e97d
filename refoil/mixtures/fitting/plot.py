"""The residual plot of a fit."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from refoil.errors import ExtrapolationWarning, silenced
from refoil.mixtures.fitting.selection import Outcome, isotherms
from refoil.mixtures.mixture import Mixture

_AXES = {
    "bubble_pressure": ("Bubble pressure / bar", 1e-5),
    "density": ("Density / (kg/m³)", 1.0),
    "viscosity": ("Viscosity / (mPa s)", 1e3),
}


def residual_figure(mixture: Mixture, parts: Mapping[str, tuple[Outcome, NDArray[np.int64]]]) -> Figure:
    figure = Figure(figsize=(11, 0.4 + 3.8 * len(parts)), layout="constrained")
    figure.suptitle(f"{mixture.name}, {mixture.model}", parse_math=False)
    rows = figure.subplots(len(parts), 2, squeeze=False)
    for (values, deviations), (quantity, (outcome, file_rows)) in zip(rows, parts.items(), strict=True):
        _draw_isotherms(values, deviations, mixture, quantity, outcome)
        _mark_outliers(values, deviations, quantity, outcome, file_rows)
        values.set(ylabel=_AXES[quantity][0], yscale="log" if quantity == "viscosity" else "linear")
        deviations.set_ylabel("Model / measured \N{MINUS SIGN} 1, in %")
        deviations.axhline(0.0, color="0.3", linewidth=0.8)
        deviations.set_title(
            f"mean {100 * outcome.deviation:.2f} %, left out (open) {100 * outcome.held_out_deviation:.2f} %",
            fontsize="medium",
        )
        deviations.legend(
            *values.get_legend_handles_labels(), loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
        )
        for axes in (values, deviations):
            axes.set_xlabel("Refrigerant mass fraction")
            axes.set_xlim(left=0.0)
            axes.grid(alpha=0.25)
    return figure


def _draw_isotherms(values: Axes, deviations: Axes, mixture: Mixture, quantity: str, outcome: Outcome) -> None:
    problem, scale = outcome.problem, _AXES[quantity][1]
    labels = isotherms(problem.T)
    for label, color in enumerate(colormaps["plasma"](np.linspace(0.0, 0.85, labels.max() + 1))):
        if not (members := (labels == label) & ~outcome.outliers).any():
            continue
        celsius, w = problem.T[members] - 273.15, problem.w[members]
        name = f"{celsius.mean():.0f} °C" if np.ptp(celsius) < 2 else f"{celsius.min():.0f} to {celsius.max():.0f} °C"
        line = np.linspace(0.0, w.max(), 80)
        with silenced(ExtrapolationWarning):
            values.plot(line, scale * getattr(mixture, quantity)(celsius.mean() + 273.15, line, errors="nan"), c=color)
        values.plot(w, scale * problem.measured[members], "o", color=color, markersize=4, label=name)
        deviations.plot(w, 100 * outcome.held_out[members], "o", color=color, markersize=5, fillstyle="none", alpha=0.5)
        deviations.plot(w, 100 * outcome.deviations[members], "o", color=color, markersize=4)


def _mark_outliers(values: Axes, deviations: Axes, quantity: str, outcome: Outcome, rows: NDArray[np.int64]) -> None:
    """Outliers beyond the axes are drawn at their edge, so that they do not flatten the rest."""
    if not (wild := outcome.outliers).any():
        return
    w, reach = outcome.problem.w[wild], 1.5 * max(map(abs, deviations.get_ylim()))
    measured = np.minimum(outcome.problem.measured[wild], 1.3 * outcome.problem.measured[~wild].max())
    values.plot(w, _AXES[quantity][1] * measured, "kx", label="outlier")
    shown = np.clip(100 * outcome.deviations[wild], -reach, reach)
    deviations.plot(w, shown, "kx")
    for row, x, y, true in zip(rows[wild], w, shown, outcome.deviations[wild], strict=True):
        text = f"row {row}: {100 * true:+.0f} %"
        deviations.annotate(text, (x, y), xytext=(5, -2), textcoords="offset points", fontsize="x-small")
