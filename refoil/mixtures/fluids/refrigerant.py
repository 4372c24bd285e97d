"""A refrigerant: one CoolProp fluid under any usual spelling, or a blend of several."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from refoil.checks import T_MIN, fraction
from refoil.errors import InputError
from refoil.files.toml import check_keys
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.fluids.coolprop import Recipe, spelling_key
from refoil.mixtures.fluids.names import BLENDS, label, name_key, not_known
from refoil.mixtures.kernels.records import MAX_SPECIES


@dataclass(frozen=True)
class Species:
    """What is conserved on its own: a pure fluid, or a blend that is not allowed to fractionate."""

    name: str
    recipe: Recipe

    def constant(self, name: str) -> float:
        """Return a field of `coolprop.Constants`, averaged by moles."""
        return float(sum(share * getattr(coolprop.constants(fluid), name) for fluid, share in self.recipe))


@dataclass(frozen=True, init=False, repr=False)
class Refrigerant:
    """A refrigerant by name ("R-744", "r744", "CO2", "R-454B"), or from `Refrigerant.blend`."""

    name: str
    species: tuple[Species, ...]
    mass_fractions: tuple[float, ...]

    def __init__(self, name: str | Refrigerant) -> None:
        if isinstance(name, Refrigerant):
            self._fill(name.name, name.species, name.mass_fractions)
            return
        if not isinstance(name, str):
            raise InputError(f"A refrigerant's name is text, such as 'R-134a', not {name!r}.")
        key = name_key(name)
        if fluid := coolprop.fluid_names().get(key):
            self._fill(label(fluid), (_species(fluid),), (1.0,))
        elif recipe := coolprop.predefined_blend(key):
            species = tuple(_species(fluid) for fluid, _ in recipe)
            # Blends are defined by mass, to a tenth of a per cent.
            masses = _normalized(x * s.constant("molar_mass") for s, (_, x) in zip(species, recipe, strict=True))
            self._fill(f"R-{key[1:].upper()}", species, _normalized(round(w, 4) for w in masses))
        elif key in BLENDS:
            self._fill(f"R-{key[1:].upper()}", tuple(map(_species, BLENDS[key])), _normalized(BLENDS[key].values()))
        else:
            raise not_known(name, key)

    def _fill(self, name: str, species: tuple[Species, ...], mass_fractions: tuple[float, ...]) -> Refrigerant:
        if len(species) > MAX_SPECIES:
            raise InputError(f"{name} has {len(species)} components; refoil takes at most {MAX_SPECIES}.")
        for field, value in (("name", name), ("species", species), ("mass_fractions", mass_fractions)):
            object.__setattr__(self, field, value)
        return self

    @classmethod
    def blend(
        cls,
        fractions: Mapping[str, float] | Iterable[tuple[str, float]],
        *,
        basis: Literal["mass", "mole"] | None = None,
        name: str | None = None,
    ) -> Refrigerant:
        """Return a blend of pure fluids, such as `{"R-32": 0.7, "R-1234yf": 0.3}`. The basis must be stated."""
        if basis not in ("mass", "mole"):
            raise InputError(f'Say whether the fractions are by basis="mass" or basis="mole"; got {basis!r}.')
        given = list(fractions.items() if isinstance(fractions, Mapping) else fractions)
        shares = [fraction(f"The fraction of {component}", share) for component, share in given]
        if abs(sum(shares) - 1) > 1e-6 or min(shares) == 0:
            raise InputError(f"A blend's fractions must be above 0 and add up to 1, but are {shares}.")
        species: list[Species] = []
        for component, _ in given:
            pure = cls(component)
            if pure.is_blend:
                raise InputError(f"{pure.name} is itself a blend. List its pure components instead.")
            repeats = sum(known.recipe == pure.species[0].recipe for known in species)
            species.append(Species(f"{pure.name} ({repeats + 1})" if repeats else pure.name, pure.species[0].recipe))
        if basis == "mole":
            shares = [share * s.constant("molar_mass") for share, s in zip(shares, species, strict=True)]
        masses = _normalized(shares)
        spelled = "/".join(s.name for s in species) + " (" + "/".join(f"{100 * w:.3g}" for w in masses) + " % by mass)"
        return object.__new__(cls)._fill(str(name or spelled), tuple(species), masses)

    def lumped(self) -> Refrigerant:
        """Return this refrigerant as one pseudo-component, which cannot fractionate."""
        if not self.is_blend:
            return self
        recipe = tuple((s.recipe[0][0], x) for s, x in zip(self.species, self.mole_fractions, strict=True))
        return object.__new__(Refrigerant)._fill(self.name, (Species(self.name, recipe),), (1.0,))

    @property
    def is_blend(self) -> bool:
        """Whether there is more than one species."""
        return len(self.species) > 1

    @property
    def mole_fractions(self) -> tuple[float, ...]:
        return _normalized(w / s.constant("molar_mass") for w, s in zip(self.mass_fractions, self.species, strict=True))

    def _mean(self, constant: str) -> float:
        return sum(x * s.constant(constant) for x, s in zip(self.mole_fractions, self.species, strict=True))

    @property
    def molar_mass(self) -> float:
        """In kg/mol."""
        return self._mean("molar_mass")

    @property
    def T_critical(self) -> float:
        """In K; for a blend, the mean of its components' by moles."""
        return self._mean("T_critical")

    @property
    def p_critical(self) -> float:
        """In Pa; for a blend, the mean of its components' by moles."""
        return self._mean("p_critical")

    @property
    def T_lowest(self) -> float:
        """The lowest temperature that refoil accepts, in K: 200 K or the triple point."""
        return max(T_MIN, *(s.constant("T_triple") for s in self.species))

    def __repr__(self) -> str:
        return f"Refrigerant({self.name!r})"

    def __str__(self) -> str:
        return self.name

    def to_file(self) -> str | dict[str, Any]:
        """Return what stands for this refrigerant in a file: a pure fluid's name, or a blend's table."""
        recipe = self.species[0].recipe
        if len(recipe) > 1:
            names, shares = [label(fluid) for fluid, _ in recipe], [share for _, share in recipe]
            return {"name": self.name, "components": names, "mole_fractions": shares, "lumped": True}
        if not self.is_blend:
            return label(recipe[0][0])
        names = [label(s.recipe[0][0]) for s in self.species]
        return {"name": self.name, "components": names, "mass_fractions": list(self.mass_fractions)}

    @classmethod
    def from_file(cls, entry: Any) -> Refrigerant:
        """Invert `to_file`."""
        if not isinstance(entry, Mapping):
            return cls(entry)
        check_keys(entry, "the refrigerant", ["components"], ["name", "mass_fractions", "mole_fractions", "lumped"])
        if ("mass_fractions" in entry) == ("mole_fractions" in entry):
            raise InputError("A blend needs either mass_fractions or mole_fractions.")
        basis: Literal["mass", "mole"] = "mass" if "mass_fractions" in entry else "mole"
        names, shares = entry["components"], entry[f"{basis}_fractions"]
        if not (isinstance(names, list) and isinstance(shares, list) and len(names) == len(shares)):
            raise InputError(f"A blend's components and {basis}_fractions must be two lists of the same length.")
        blend = cls.blend(zip(names, shares, strict=True), basis=basis, name=entry.get("name"))
        return blend.lumped() if entry.get("lumped") else blend


def _species(fluid: str) -> Species:
    fluid = coolprop.fluid_names()[spelling_key(fluid)]
    if (T_critical := coolprop.constants(fluid).T_critical) < 1.15 * T_MIN:
        raise InputError(f"{fluid} is a permanent gas here (critical at {T_critical:.0f} K), not a refrigerant.")
    return Species(label(fluid), ((fluid, 1.0),))


def _normalized(amounts: Iterable[float]) -> tuple[float, ...]:
    values = tuple(amounts)
    total = sum(values)
    return values if abs(total - 1) < 1e-15 else tuple(value / total for value in values)
