"""A layout's terms assembled into balances, their Jacobian, and the linear systems of Newton's method."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from refoil.checks import Array
from refoil.compiling.program import Program
from refoil.components.network.layout import Layout, Rows
from refoil.errors import InputError
from refoil.simulations.solver.matrices import DenseMatrices, Solve, SparseMatrices

DENSE_UP_TO = 130  # unknowns; beyond this, sparse factors are the faster
MOST_SATURATION = 30.0
PERTURBATION = 1e-7  # of an unknown's scale


def incidence(columns: Iterable[Rows], size: int) -> sparse.csr_array:
    """Return the matrix with these columns. Negative rows count from the end."""
    listed = list(columns)
    entries = [(row % size, k, weight) for k, rows in enumerate(listed) for row, weight in rows.items()]
    row, column, weight = np.array(entries).reshape(-1, 3).T
    matrix = sparse.csr_array((weight, (row.astype(int), column.astype(int))), shape=(size, len(listed)))
    matrix.eliminate_zeros()
    return matrix


def product(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    """Return the fastest way to multiply vectors by `matrix`."""
    multiply: Callable[[Array], Array] = matrix.toarray().dot if np.prod(matrix.shape) < 40_000 else matrix.dot
    return multiply


@dataclass(frozen=True)
class Jacobian:
    """How the stored amounts and the flows change with the unknowns."""

    slopes: Array
    """Of each term by each unknown that it depends on. The rest follows from these."""
    unknowns: Array
    storage: Any
    flows: Any
    capacity: Array
    """The change in each balance's store when the unknowns change by their sizes."""
    conductance: Array
    """The same for its flows."""


class Probe(NamedTuple):
    """One evaluation of the balances."""

    unknowns: Array
    stored: Array
    flows: Array


class Equations:
    """d/dt stored(z) = flows(z) for the unknowns z. Vectors over balances have the totals at their end."""

    def __init__(self, layout: Layout) -> None:
        unknowns, terms = layout.unknowns, layout.terms
        self.size = len(unknowns)
        self.balances = self.size + len(layout.totals)
        self.names = tuple(unknown.name for unknown in unknowns)
        self.balance_names = (*self.names, *reversed(layout.totals))
        self.start = np.array([unknown.start for unknown in unknowns], dtype=float)
        self.scale = np.array([unknown.scale for unknown in unknowns], dtype=float)
        self.relative = np.array([unknown.relative for unknown in unknowns], dtype=float)
        self._strictness = np.array([1.0 / unknown.slack for unknown in unknowns])
        self._saturation = np.array([MOST_SATURATION * unknown.saturates for unknown in unknowns])
        self.controlled = (self._strictness > 0).astype(float)
        self.guesses = layout.guesses
        self._terms, self._refusals = len(terms), layout.refusals
        self._absolute = np.flatnonzero([term.absolute for term in terms])
        slots = [*layout.term_slots, *(slot for slot, _ in layout.refusals)]
        self._program = Program(layout.unknown_slots, [*layout.first_steps, *layout.steps], slots)
        self._storage = incidence((term.stores for term in terms), self.balances)
        self._flows = incidence((term.flows for term in terms), self.balances)
        self._both = product(sparse.csr_array(sparse.vstack([self._storage, self._flows])))
        self.algebraic = np.flatnonzero(np.diff(self._storage.indptr)[: self.size] == 0)
        self.differential = np.ones(self.balances)
        self.differential[self.algebraic] = 0.0

        depends = [sorted(set(term.depends)) for term in terms]
        self._columns = np.array([index for indices in depends for index in indices], dtype=int)
        self.slopes = len(self._columns)
        self._pointers = np.cumsum([0, *map(len, depends)])
        self._rows = np.repeat(np.arange(len(terms)), np.diff(self._pointers))
        kind = DenseMatrices if self.size <= DENSE_UP_TO else SparseMatrices
        self._matrices = kind(self._storage, self._flows, self._rows, self._columns, self.size)
        self.pattern = zlib.crc32(repr([self.names, depends]).encode())
        """Tells whether slopes that were saved are in this order."""
        self._color = _colors(depends, self.size)
        self._groups = [self._color == color for color in range(self._color.max() + 1)]

    def weights(self, z: Array) -> tuple[Array, Array]:
        """Return one over each unknown's size, and one over the error that it may have at a tolerance of 1."""
        magnitude = np.abs(z)
        per_size = 1.0 / (self.scale + self.relative * magnitude)
        return per_size, per_size * self._strictness / (1.0 + np.minimum(magnitude, self._saturation))

    def terms(self, z: Array) -> Array:
        """Evaluate every component, which leaves the ports at this state."""
        values = self._program(z)
        terms, refused = values[: self._terms], values[self._terms :].tolist()
        if any(refused):
            for value, (_, message) in zip(refused, self._refusals, strict=True):
                if abs(value) > 0.0:  # NaN is a trial state that does not exist
                    raise InputError(message(value))
        terms[self._absolute] = np.abs(terms[self._absolute])
        return terms

    def balance(self, terms: Array) -> tuple[Array, Array]:
        """Return what each balance stores, and its net inflow."""
        both = self._both(terms)
        return both[: self.balances], both[self.balances :]

    def probe(self, z: Array) -> Probe:
        return Probe(z, *self.balance(self.terms(z)))

    def differentiate(self, z: Array, terms: Array) -> Jacobian:
        """Perturb at once all unknowns that share no term. Each flow's slope enters both of its balances alike."""
        step = (z + PERTURBATION * (self.scale + np.abs(z))) - z
        changes = np.array([self.terms(z + step * group) for group in self._groups]) - terms
        return self.jacobian(changes[self._color[self._columns], self._rows] / step[self._columns], z)

    def jacobian(self, slopes: Array, z: Array) -> Jacobian:
        return Jacobian(slopes, z, *self._matrices.assemble(slopes, self.scale + self.relative * np.abs(z)))

    def factor(self, jacobian: Jacobian, weight: float) -> Solve:
        """Return the solver of (storage - weight flows) dz = b. Rows are scaled, since their units differ."""
        scales = 1.0 / (jacobian.capacity + weight * jacobian.conductance + 1e-300)
        return self._matrices.factor(jacobian.storage, jacobian.flows, weight, scales)


def _colors(depends: Sequence[Sequence[int]], size: int) -> Any:
    """Color the unknowns so that no term depends on two of one color."""
    neighbors: list[set[int]] = [set() for _ in range(size)]
    for indices in set(map(tuple, depends)):
        for index in indices:
            neighbors[index].update(indices)
    colors = [-1] * size
    for index in sorted(range(size), key=lambda index: -len(neighbors[index])):
        taken = {colors[other] for other in neighbors[index]}
        colors[index] = next(color for color in range(size) if color not in taken)
    return np.array(colors)
