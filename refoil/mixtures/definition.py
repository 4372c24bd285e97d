"""The plain description of a mixture. The catalogue and the fits work on this; `Mixture` adds the property calls."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from refoil.checks import Values
from refoil.errors import InputError, unknown
from refoil.mixtures.fluids.refrigerant import Refrigerant
from refoil.mixtures.models import diffusivity
from refoil.mixtures.models.correlation import Correlation
from refoil.mixtures.models.density import DENSITY_RULES
from refoil.mixtures.models.equilibrium import MODELS
from refoil.mixtures.models.viscosity import VISCOSITY_RULES
from refoil.mixtures.oils.oil import Oil
from refoil.mixtures.source import Source

DEFAULT_DENSITY = Source("estimated", method="the oil's volume plus an apparent volume of the refrigerant")
DEFAULT_VISCOSITY = Source("estimated", method="Seeton's blending rule by mass")


@dataclass(frozen=True, repr=False)
class Definition:
    """The content of a mixture file, for one of its models."""

    refrigerant: Refrigerant
    oil: Oil
    model: str
    """The name under which the pair's file lists `equilibrium`."""
    equilibrium: Correlation
    density_rule: Correlation
    viscosity_rule: Correlation
    diffusivity_rule: Correlation
    notes: str = ""

    def __post_init__(self) -> None:
        n = len(self.refrigerant.species)
        for kind, correlation, forms in self._forms():
            if correlation.form not in forms:
                raise unknown(kind, correlation.form, forms)
            if len(correlation.parameters) != n:
                raise InputError(
                    f"{self.refrigerant} has {n} species, but the {kind} has {len(correlation.parameters)}."
                )
            correlation.values(forms[correlation.form].parameters)
        if self.density_rule.form == "shifted-model" and not getattr(MODELS[self.equilibrium.form], "covolume", None):
            raise InputError(f"The density rule 'shifted-model' needs an equation of state, not {self.model!r}.")

    def _forms(self) -> list[tuple[str, Correlation, dict[str, Any]]]:
        return [
            ("model", self.equilibrium, MODELS),
            ("density rule", self.density_rule, DENSITY_RULES),
            ("viscosity rule", self.viscosity_rule, VISCOSITY_RULES),
            ("diffusivity rule", self.diffusivity_rule, diffusivity.DIFFUSIVITY_RULES),
        ]

    @property
    def name(self) -> str:
        return f"{self.refrigerant.name}/{self.oil.name}"


def default_rules(n: int = 1) -> dict[str, Any]:
    """Return the keywords of a mixture of `n` species of which only the solubility is known."""
    return {
        "density_rule": Correlation("apparent-volume", ({},) * n, DEFAULT_DENSITY),
        "viscosity_rule": Correlation("seeton-mass", ({},) * n, DEFAULT_VISCOSITY),
        "diffusivity_rule": Correlation(diffusivity.DEFAULT_FORM, ({},) * n, diffusivity.DEFAULT_SOURCE),
    }


def mole_fraction(mixture: Definition, w: Values) -> Values:
    """Return the refrigerant's mole fraction at mass fraction `w`; a blend has its nominal molar mass."""
    return w / (w + (1 - w) * (mixture.refrigerant.molar_mass / mixture.oil.molar_mass))
