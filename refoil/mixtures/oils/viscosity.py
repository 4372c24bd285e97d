"""The two forms in which a pure oil's viscosity is given."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from typing import Any, ClassVar

import numpy as np

from refoil.checks import T_MIN, Array, number
from refoil.errors import InputError, unknown
from refoil.files.toml import check_keys
from refoil.mixtures.viscosity_scale import T40, T100, line_through, seeton_inverse


@dataclass(frozen=True)
class ViscosityLaw:
    """Viscosity as a function of temperature."""

    form: ClassVar[str]

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            object.__setattr__(self, name, number(f"viscosity coefficient {name}", value))

    def kinematic(self, T: Array, density: Array) -> Array:
        """Return the kinematic viscosity in m2/s."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """Return the form's name and its coefficients."""
        return {"form": self.form, **asdict(self)}

    @staticmethod
    def from_dict(table: Any) -> ViscosityLaw:
        """Invert `to_dict`."""
        laws = {law.form: law for law in (SeetonLine, YokozekiLaw)}
        if not isinstance(table, Mapping) or "form" not in table:
            raise InputError('An oil\'s viscosity is a table of coefficients with form = "seeton" or "yokozeki".')
        if not isinstance(table["form"], str) or table["form"] not in laws:
            raise unknown("form of viscosity", table["form"], laws)
        law = laws[table["form"]]
        required = [field.name for field in fields(law) if field.default is MISSING]
        optional = [field.name for field in fields(law) if field.default is not MISSING]
        check_keys(table, "the oil's viscosity", required=required, optional=["form", *optional])
        return law(**{key: value for key, value in table.items() if key != "form"})


@dataclass(frozen=True)
class SeetonLine(ViscosityLaw):
    """seeton(nu) = A - B ln T + C (ln T)^2. The curvature C carries over that of a supplier's polynomial."""

    form = "seeton"
    A: float
    B: float
    C: float = 0.0

    @classmethod
    def from_datasheet(cls, nu40: float, nu100: float) -> SeetonLine:
        """Return the line through the viscosities at 40 and 100 °C, in m2/s."""
        return cls(*line_through(T40, nu40, T100, nu100))

    def kinematic(self, T: Array, density: Array) -> Array:
        """Return the kinematic viscosity in m2/s."""
        ln_T = np.log(T)
        return seeton_inverse(self.A - self.B * ln_T + self.C * ln_T**2)


@dataclass(frozen=True)
class YokozekiLaw(ViscosityLaw):
    """ln(eta / cP) = A + B / (T + C) + D T + E T^2: eq. 6 of Yokozeki, Takigawa and Sandler (2000)."""

    form = "yokozeki"
    A: float
    B: float
    C: float = 0.0
    D: float = 0.0
    E: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if T_MIN + self.C <= 0:
            raise InputError(f"C = {self.C:g} K puts the viscosity's pole in range. It must be above {-T_MIN:g} K.")

    def kinematic(self, T: Array, density: Array) -> Array:
        """Return the kinematic viscosity in m2/s."""
        return 1e-3 * np.exp(self.A + self.B / (T + self.C) + self.D * T + self.E * T**2) / density
