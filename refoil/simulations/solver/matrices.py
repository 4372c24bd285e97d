"""A Jacobian's matrices from the slopes of its terms, and their factors: dense for small systems, else sparse."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from refoil.checks import Array

MOST_NEIGHBORS = 60

Solve = Callable[[Array], Array]


class DenseMatrices:
    """`storage` and `flows` say what each term adds to each balance. Slope k is of `terms[k]` by `unknowns[k]`."""

    def __init__(self, storage: Any, flows: Any, terms: Any, unknowns: Any, size: int) -> None:
        self._storage, self._flows, self._places, self._size = storage[:size], flows, (terms, unknowns), size

    def assemble(self, slopes: Array, sizes: Array) -> tuple[Any, Any, Array, Array]:
        """Return the last four fields of a `Jacobian`."""
        matrix = np.zeros((self._flows.shape[1], self._size))
        matrix[self._places] = slopes
        storage, flows = self._storage @ matrix, self._flows @ matrix
        return storage, flows, abs(storage) @ sizes, abs(flows[: self._size]) @ sizes

    def factor(self, storage: Any, flows: Any, weight: float, scales: Array) -> Solve:
        lu, pivots, _ = lapack.dgetrf((storage - weight * flows[: self._size]) * scales[:, None])
        return lambda b: lapack.dgetrs(lu, pivots, b * scales)[0]


class SparseMatrices:
    """The same. Where each slope goes is worked out once, since that takes longer than to factor."""

    def __init__(self, storage: Any, flows: Any, terms: Any, unknowns: Any, size: int) -> None:
        self._shape = balances, _ = flows.shape[0], size
        parts = [sparse.coo_array(sparse.csc_array(matrix)[:, terms]) for matrix in (storage, flows)]
        places = [part.row.astype(np.int64) * size + unknowns[part.col] for part in parts]
        entries = np.unique(np.concatenate(places))
        self._gather = [
            sparse.csr_array((part.data, (np.searchsorted(entries, own), part.col)), shape=(len(entries), len(terms)))
            for part, own in zip(parts, places, strict=True)
        ]
        self._rows, self._columns = (each.astype(np.int32) for each in np.divmod(entries, size))
        self._pointers = np.searchsorted(self._rows, np.arange(balances + 1)).astype(np.int32)

        square = self._pointers[size]
        numbers = np.arange(1, square + 1), self._columns[:square], self._pointers[: size + 1]
        numbered = sparse.csr_array(numbers, shape=(size, size))
        self._order = _elimination_order(numbered)
        self._back, ordered = np.argsort(self._order), sparse.csc_array(numbered[self._order][:, self._order])
        ordered.sort_indices()
        self._picks, self._ordered = ordered.data - 1, (ordered.indices, ordered.indptr)

    def assemble(self, slopes: Array, sizes: Array) -> tuple[Any, Any, Array, Array]:
        storage, flows = (gather @ slopes for gather in self._gather)
        capacity, conductance = (
            np.bincount(self._rows, np.abs(values) * sizes[self._columns], len(sizes))[: len(sizes)].astype(float)
            for values in (storage, flows)
        )
        return storage, sparse.csr_array((flows, self._columns, self._pointers), self._shape), capacity, conductance

    def factor(self, storage: Any, flows: Any, weight: float, scales: Array) -> Solve:
        from scipy.sparse.linalg import splu

        order, back = self._order, self._back
        values = (storage - weight * flows.data)[self._picks] * scales[order][self._ordered[0]]
        matrix = sparse.csc_array((values, *self._ordered), shape=(len(order), len(order)), copy=True)
        matrix.eliminate_zeros()
        try:
            factors = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=1e-8, relax=1, panel_size=1)
        except RuntimeError:  # singular
            return lambda b: b * np.nan
        return lambda b: factors.solve((b * scales)[order])[back]


def _elimination_order(entries: sparse.csr_array) -> Any:
    """A narrow band, and last the few unknowns and balances that touch all layers, so that little fills in."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    pattern = sparse.csr_array(entries + entries.T)
    is_hub = np.diff(pattern.indptr) > MOST_NEIGHBORS
    band = np.flatnonzero(~is_hub)
    inner: Any = (
        reverse_cuthill_mckee(sparse.csr_matrix(pattern[band][:, band]), symmetric_mode=True) if band.size else []
    )
    return np.concatenate([band[inner], np.flatnonzero(is_hub)])
