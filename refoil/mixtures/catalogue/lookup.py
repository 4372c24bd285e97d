"""Finds the best that the catalogue has for a refrigerant and an oil, and says when that is an estimate."""

from __future__ import annotations

from refoil.errors import EstimateWarning, InputError, warn
from refoil.mixtures.catalogue.blends import combine
from refoil.mixtures.catalogue.estimation import basis_pair, estimated
from refoil.mixtures.catalogue.packaged import bare_family, component_names, holds, named_oil, read, refuse_lumped
from refoil.mixtures.catalogue.pairs import entry, model_key, pairs
from refoil.mixtures.definition import Definition
from refoil.mixtures.fluids.refrigerant import Refrigerant
from refoil.mixtures.oils.names import packaged_oils
from refoil.mixtures.oils.oil import Oil


def load(refrigerant: Refrigerant, oil: str | Oil, model: str | None) -> Definition:
    """Return a packaged pair, a blend of packaged pairs, or else an announced estimate."""
    fluids = component_names(refrigerant)
    oil = named_oil(_by_source(refrigerant, oil))
    if not all(holds(fluid, oil) for fluid in fluids):
        if model is not None and model_key(model) != "wohl":
            raise InputError(
                f"The catalogue has no {refrigerant}/{oil.name}, and an estimate has only the model 'wohl', not "
                f"{model!r}. Leave out model=, or fit that model to measurements."
            )
        return estimate(refrigerant, oil)
    if len(fluids) == 1:
        mixture = read(fluids[0], oil.name, model)
        if (source := mixture.equilibrium.source).status == "estimated":
            warn(f"{mixture.name} is estimated ({source.method}).", EstimateWarning)
        return mixture
    refuse_lumped(refrigerant)
    if model is None:
        offered = [entry(fluid, oil.name).forms.values() for fluid in fluids]
        model = next((form for form in ("wohl", *offered[0]) if all(form in forms for forms in offered)), None)
    return combine(refrigerant, [read(fluid, oil.name, model) for fluid in fluids])


def estimate(refrigerant: Refrigerant, oil: str | Oil) -> Definition:
    """Return the predicted mixture, with an `EstimateWarning` that names its basis and the error to expect."""
    oil = named_oil(oil)
    refuse_lumped(refrigerant)
    fluids = component_names(refrigerant)
    if refrigerant.is_blend:
        binaries = [_packaged(fluid, oil) or estimated(Refrigerant(fluid), oil) for fluid in fluids]
        mixture = combine(refrigerant, binaries)
        predicted = [binary for binary in binaries if binary.equilibrium.source.status == "estimated"]
        reasons = " ".join([f"{mixture.name} is predicted from its components.", *map(_announcement, predicted)])
    else:
        mixture = estimated(refrigerant, oil)
        reasons = _announcement(mixture)
    if oil.name in packaged_oils() and oil != Oil.load(oil.name):
        reasons += f" This oil differs from the packaged {oil.name}; pass the name alone to get that one."
    warn(f"{reasons} Fit measurements with refoil.fit for better.", EstimateWarning)
    return mixture


def _announcement(mixture: Definition) -> str:
    source = mixture.equilibrium.source
    text = f"{mixture.name} is estimated ({source.method})."
    if source.held_out_deviation is None:
        return text
    return f"{text} Such estimates missed measured pressures by {100 * source.held_out_deviation:.0f} % on average."


def _packaged(fluid: str, oil: Oil) -> Definition | None:
    return basis_pair(fluid, oil.name) if holds(fluid, oil) else None


def _by_source(refrigerant: Refrigerant, oil: str | Oil) -> str | Oil:
    """Resolve a bare "POE": papers call different oils so, and the catalogue names each after its source."""
    if not isinstance(oil, str) or not (family := bare_family(oil)):
        return oil
    known, fluids = pairs(), component_names(refrigerant)
    named = [name for name in packaged_oils() if name.startswith(f"{family}-")]
    choices = [name for name in named if all((fluid, name) in known for fluid in fluids)]
    if len(choices) > 1:
        raise InputError(
            f"{refrigerant} was measured in {len(choices)} different oils called {family}. Choose "
            f"{' or '.join(map(repr, choices))}, or add the ISO grade for an estimate, as in '{family}32'."
        )
    return choices[0] if choices else oil
