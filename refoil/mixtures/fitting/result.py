"""`Fit`: a fitted mixture, and how far to trust it."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from refoil.checks import Array, Values, elementwise, number
from refoil.errors import InputError, unknown
from refoil.mixtures.fitting.selection import Outcome
from refoil.mixtures.mixture import Mixture
from refoil.mixtures.regression.least_squares import jacobian

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

UNITS = {"bubble_pressure": "Pa", "density": "kg/m3", "viscosity": "Pa s"}


@dataclass(frozen=True, eq=False)
class Part:
    """The fit of one quantity."""

    outcome: Outcome
    points: NDArray[np.intp]
    """Where its measurements stand in the table."""
    scores: Mapping[str, float]
    """Of every model that was tried."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `refoil.fit` returns; `print` it for a report. Deviations are model / measured - 1, as fractions."""

    mixture: Mixture
    notes: tuple[str, ...]
    """What was skipped, ignored or assumed, in reading and in fitting."""
    _states: tuple[NDArray[np.int64], Array, Array]
    _parts: Mapping[str, Part]

    @property
    def deviation(self) -> float | None:
        """The mean absolute deviation in pressure, outliers aside; None if no pressures were given."""
        part = self._parts.get("bubble_pressure")
        return part.outcome.deviation if part else None

    @property
    def held_out_deviation(self) -> float | None:
        """The same, with each isotherm predicted by a fit to the others."""
        part = self._parts.get("bubble_pressure")
        return part.outcome.held_out_deviation if part else None

    @property
    def scatter(self) -> float | None:
        """The part of `deviation` that is noise from point to point, which no model could remove."""
        part = self._parts.get("bubble_pressure")
        return part.outcome.noise if part else None

    @property
    def candidates(self) -> dict[str, float]:
        """The cross-validation score of each solubility model tried: its mean deviation, with outliers capped."""
        part = self._parts.get("bubble_pressure")
        return dict(part.scores) if part else {}

    @property
    def outliers(self) -> tuple[int, ...]:
        """The rows of the file in which a value was set aside."""
        rows = {int(row) for part in self._parts.values() for row in self._rows(part)[part.outcome.outliers]}
        return tuple(sorted(rows))

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted parameters. Those of a rule are named like "viscosity.phi0"."""
        return {_key(q, name): value for q, part in self._parts.items() for name, value in _values(part).items()}

    @property
    def uncertainties(self) -> dict[str, float]:
        """Their standard errors. Parameters are strongly correlated: `prediction_interval` takes that into account."""
        parts = self._parts.items()
        return {_key(q, name): error for q, part in parts for name, error in part.outcome.uncertainties.items()}

    @property
    def residuals(self) -> xr.Dataset:
        """Measured and fitted values, deviations and outliers, over the `row` of the file; NaN where not measured."""
        import xarray as xr

        rows, T, w = self._states
        variables = {
            "temperature": (T, "K", "temperature"),
            "mass_fraction": (w, "kg/kg", "refrigerant mass fraction"),
        }
        for quantity, part in self._parts.items():
            outcome, words = part.outcome, quantity.replace("_", " ")
            measured = outcome.problem.measured
            for name, values, units in (
                ("measured", measured, UNITS[quantity]),
                ("fitted", measured * (1 + outcome.deviations), UNITS[quantity]),
                ("deviation", outcome.deviations, "1"),
                ("held_out_deviation", outcome.held_out, "1"),
                ("outlier", outcome.outliers, "1"),
            ):
                column = np.full(len(rows), False if name == "outlier" else np.nan)
                column[part.points] = values
                variables[f"{quantity}_{name}"] = (column, units, f"{words}, {name.replace('_', ' ')}")
        return xr.Dataset(
            {
                name: ("row", data.copy(), {"units": u, "long_name": text})
                for name, (data, u, text) in variables.items()
            },
            coords={"row": ("row", rows, {"units": "1", "long_name": "row of the file"})},
            attrs={"mixture": self.mixture.name, "model": self.mixture.model},
        )

    def prediction_interval(
        self, T: Values, w: Values, *, level: float = 0.95, quantity: str = "bubble_pressure"
    ) -> tuple[Values, Values]:
        """Return the limits within which a new measurement of saturated liquid should fall, with chance `level`.

        They hold the scatter and the parameters' uncertainty, widened by how left-out isotherms fared. Far beyond the
        data the model's form adds an error that they cannot show. `quantity` may also be "density" or "viscosity".
        """
        from scipy.special import stdtrit

        if quantity not in self._parts:
            raise unknown("fitted quantity", quantity, self._parts)
        if not 0 < number("level", level) < 1:
            raise InputError(f"level = {level:g} must lie between 0 and 1, such as 0.95.")
        outcome = self._parts[quantity].outcome
        solution, center = outcome.solution, getattr(self.mixture, quantity)(T, w)

        def factor(T: Array, w: Array, predicted: Array) -> Array:
            result, some = np.ones(len(T)), predicted > 0
            problem = outcome.problem.at(T[some], w[some], predicted[some])
            spread = solution.spread(jacobian(problem.deviations, solution.scores))
            result[some] = np.exp(stdtrit(solution.degrees, 0.5 + level / 2) * spread)
            return result

        low, high = (
            elementwise(limit, T, w, center, name=f"{quantity}_{end}", units=UNITS[quantity])
            for end, limit in (
                ("low", lambda T, w, value: value / factor(T, w, value)),
                ("high", lambda T, w, value: value * factor(T, w, value)),
            )
        )
        return low, high

    def plot(self) -> Figure:
        """Return a figure of each fitted quantity over composition, beside its deviations."""
        from refoil.mixtures.fitting.plot import residual_figure

        return residual_figure(self.mixture, {q: (part.outcome, self._rows(part)) for q, part in self._parts.items()})

    def _rows(self, part: Part) -> NDArray[np.int64]:
        return self._states[0][part.points]

    def __repr__(self) -> str:
        return f"<Fit of {self.mixture.name}: {', '.join(self._parts)}>"

    def __str__(self) -> str:
        forms = {
            "bubble_pressure": self.mixture.equilibrium.form,
            "density": self.mixture.density_rule.form,
            "viscosity": self.mixture.viscosity_rule.form,
        }
        lines = [f"Fit of {self.mixture.name}"]
        for quantity, part in self._parts.items():
            lines += ["", f"{quantity.replace('_', ' ').capitalize()}: {forms[quantity]}", *self._report(part)]
        if self.notes:
            lines += [
                "",
                "Notes",
                *(textwrap.fill(n, 110, initial_indent="  ", subsequent_indent="    ") for n in self.notes),
            ]
        return "\n".join(lines)

    def _report(self, part: Part) -> list[str]:
        outcome, source = part.outcome, part.outcome.source("")
        T, w = outcome.problem.T, outcome.problem.w
        entries = [
            ("data", f"{len(T)} points, {T.min():.1f}-{T.max():.1f} K, w {w.min():.3g}-{w.max():.3g}"),
            ("mean deviation", f"{100 * outcome.deviation:.2f} %"),
            ("on data left out", f"{100 * outcome.held_out_deviation:.2f} %"),
        ]
        if outcome.noise is not None:
            entries.append(("data's own scatter", f"{100 * outcome.noise:.2f} %"))
        if source.method:
            entries.append(("mind", source.method))
        if len(part.scores) > 1:
            entries.append(("compared", ", ".join(f"{name} {100 * s:.2f} %" for name, s in part.scores.items())))
        errors = outcome.uncertainties
        entries += [(name, f"{value:.5g} +/- {errors[name]:.2g}") for name, value in _values(part).items()]
        entries += [
            (f"outlier, row {self._rows(part)[k]}", f"{T[k]:.2f} K, w {w[k]:.4g}: {100 * outcome.deviations[k]:+.1f} %")
            for k in np.flatnonzero(outcome.outliers)
        ]
        return [f"  {label:<20}{text}" for label, text in entries]


def _values(part: Part) -> dict[str, float]:
    return part.outcome.problem.values(part.outcome.solution.scores)


def _key(quantity: str, name: str) -> str:
    return name if quantity == "bubble_pressure" else f"{quantity}.{name}"
