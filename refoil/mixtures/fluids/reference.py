"""Follows CoolProp's reference states, which the user may set at any time.

Every table holds enthalpies and entropies on the reference of its day. When that changes, the tables are forgotten.
"""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from refoil.errors import InputError
from refoil.mixtures.fluids import coolprop
from refoil.mixtures.fluids.coolprop import Landmark
from refoil.mixtures.fluids.refrigerant import Refrigerant, Species

References = Mapping[str, Landmark]
Cached = TypeVar("Cached")

PSEUDO_PURE_SLACK = 2e3  # J/kg

_seen: dict[str, Landmark] = {}
_caches: list[Any] = []
_changes = 0
_borrowers: Counter[int] = Counter()
_own: dict[str, Landmark] = {}
_turn = threading.Condition()


def forgetting(cached: Cached) -> Cached:
    """Have a function of `functools.cache` forget its values when a reference state changes."""
    _caches.append(cached)
    return cached


def _is_same(one: Landmark, other: Landmark) -> bool:
    return all(math.isclose(a, b, rel_tol=1e-10, abs_tol=1e-6) for a, b in zip(one, other, strict=True))


def refresh(species: Iterable[Species]) -> int:
    """Look at these species' reference states. Return a number that changes whenever tables had to be forgotten."""
    global _changes
    for fluid in {fluid for each in species for fluid, _ in each.recipe}:
        if not _is_same(now := coolprop.landmark(fluid), _seen.setdefault(fluid, now)):
            for cached in _caches:
                cached.cache_clear()
            _seen[fluid], _changes = now, _changes + 1
    return _changes


def enthalpies(refrigerant: Refrigerant) -> tuple[float, ...]:
    """Return each species' J/kg at one fixed state, as of the last `refresh`. Two such differ as the references do."""
    return tuple(
        sum(share * _seen[fluid].h for fluid, share in species.recipe) / species.constant("molar_mass")
        for species in refrigerant.species
    )


def require_followed(refrigerant: Refrigerant) -> None:
    """Refuse a blend whose reference the user has set on CoolProp's pseudo-pure fluid, which refoil does not use."""
    name = next((n for n in coolprop.PSEUDO_PURE if n.lower() == coolprop.spelling_key(refrigerant.name)), None)
    recipe = refrigerant.lumped().species[0].recipe if name else ()
    if name and coolprop.has_own_reference(name) and abs(coolprop.pseudo_pure_offset(name, recipe)) > PSEUDO_PURE_SLACK:
        raise InputError(
            f"set_reference_state({name!r}, ...) does not reach {' and '.join(fluid for fluid, _ in recipe)}, of which "
            f"refoil makes {refrigerant}, so the two would count enthalpy from different states. Set it back to 'DEF', "
            f"set it on those fluids instead, and take your enthalpies from '{name}.mix'."
        )


def current() -> References:
    """Return the reference state of every pure fluid, for another process to take on."""
    return {fluid: coolprop.landmark(fluid) for fluid in sorted(set(coolprop.fluid_names().values()))}


def adopt(references: References) -> References:
    """Set CoolProp's reference states to these. Return those that they replace."""
    known = set(coolprop.fluid_names().values())
    now = {fluid: coolprop.landmark(fluid) for fluid in references if fluid in known}
    replaced = {fluid: own for fluid, own in now.items() if not _is_same(own, references[fluid])}
    for fluid in replaced:
        coolprop.set_landmark(fluid, references[fluid])
    return replaced


@contextmanager
def borrowed(references: References) -> Iterator[None]:
    """Adopt them for a while, in a process that is not refoil's own. Threads that need others wait their turn."""
    key = hash(tuple(references.items()))
    with _turn:
        _turn.wait_for(lambda: _borrowers.total() == _borrowers[key])
        if not _borrowers[key]:
            _own.update(adopt(references))
        _borrowers[key] += 1
    try:
        yield
    finally:
        with _turn:
            _borrowers[key] -= 1
            if not _borrowers[key]:
                adopt(_own)
                _own.clear()
                _turn.notify_all()
