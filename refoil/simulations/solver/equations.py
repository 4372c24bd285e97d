"""A layout's terms assembled into balances, their Jacobian, and the linear systems of Newton's method."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from refoil.checks import Array
from refoil.compiling.program import Program
from refoil.components.network.layout import Layout, Rows
from refoil.errors import InputError

DENSE_UP_TO = 130  # unknowns; beyond this, sparse factors are the faster
MOST_NEIGHBORS = 60
MOST_SATURATION = 30.0
PERTURBATION = 1e-7  # of an unknown's scale

Solve = Callable[[Array], Array]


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
        if self.size <= DENSE_UP_TO:
            matrix: Any = np.zeros((self._terms, self.size))
            matrix[self._rows, self._columns] = slopes
        else:
            matrix = sparse.csr_array((slopes, self._columns, self._pointers), shape=(self._terms, self.size))
        storage, flows, sizes = (
            (self._storage @ matrix)[: self.size],
            self._flows @ matrix,
            self.scale + self.relative * np.abs(z),
        )
        return Jacobian(slopes, z, storage, flows, abs(storage) @ sizes, abs(flows[: self.size]) @ sizes)

    def factor(self, jacobian: Jacobian, weight: float) -> Solve:
        """Return the solver of (storage - weight flows) dz = b. Rows are scaled, since their units differ."""
        matrix = jacobian.storage - weight * jacobian.flows[: self.size]
        rows = 1.0 / (jacobian.capacity + weight * jacobian.conductance + 1e-300)
        if self.size <= DENSE_UP_TO:
            lu, pivots, _ = lapack.dgetrf(matrix * rows[:, None])
            return lambda b: lapack.dgetrs(lu, pivots, b * rows)[0]
        from scipy.sparse.linalg import splu

        order = self._elimination_order
        ordered = sparse.csc_array(sparse.csr_array(sparse.diags_array(rows) @ matrix)[order][:, order])
        try:
            factors = splu(ordered, permc_spec="NATURAL", diag_pivot_thresh=1e-8)
        except RuntimeError:  # singular
            return lambda b: b * np.nan
        back = np.argsort(order)
        return lambda b: factors.solve((b * rows)[order])[back]

    @cached_property
    def _elimination_order(self) -> Any:
        """A narrow band, and last the few unknowns and balances that touch all layers, so that little fills in."""
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        ones = sparse.csr_array((np.ones(self.slopes), self._columns, self._pointers), shape=(self._terms, self.size))
        pattern = ((abs(self._storage) + abs(self._flows)) @ ones)[: self.size]
        pattern = sparse.csr_array(pattern + pattern.T)
        is_hub = np.diff(pattern.indptr) > MOST_NEIGHBORS
        band = np.flatnonzero(~is_hub)
        inner: Any = (
            reverse_cuthill_mckee(sparse.csr_matrix(pattern[band][:, band]), symmetric_mode=True) if band.size else []
        )
        return np.concatenate([band[inner], np.flatnonzero(is_hub)])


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
