"""A list of kernels and their structs, run in one compiled call."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.compiling.jit import address, compiled
from refoil.compiling.pointers import call_at, floats_at
from refoil.compiling.structs import Slot, Struct

MOST_STRUCTS = 8


@compiled
def _run(values: Array, writes: Any, calls: Any, reads: Any, results: Array) -> None:
    for k in range(len(writes)):
        floats_at(writes[k])[0] = values[k]
    for k in range(len(calls)):
        structs = calls[k, 1], calls[k, 2], calls[k, 3], calls[k, 4], calls[k, 5], calls[k, 6], calls[k, 7], calls[k, 8]
        call_at(calls[k, 0], structs)
    for k in range(len(reads)):
        results[k] = floats_at(reads[k])[0]


_NO_VALUES, _NO_SLOTS = np.empty(0), np.empty(0, np.int64)


class Call:
    """A kernel with its arguments: each a `Struct`, or a numpy record. The kernel is compiled for their types."""

    def __init__(self, kernel: Callable[..., None], *structs: Any) -> None:
        assert len(structs) <= MOST_STRUCTS
        self._structs = structs  # keeps them alive
        places = [each.address if isinstance(each, Struct) else each.base.ctypes.data for each in structs]
        self.row = [address(kernel, *(each.dtype for each in structs)), *places, *[0] * (MOST_STRUCTS - len(places))]

    def __call__(self) -> None:
        _run(_NO_VALUES, _NO_SLOTS, _table([self]), _NO_SLOTS, _NO_VALUES)


def _table(calls: Sequence[Any]) -> Any:
    return np.array([call.row for call in calls], np.int64).reshape(-1, 1 + MOST_STRUCTS)


class Program:
    """Puts values into the slots `writes`, takes its steps in order, and returns what the slots `reads` then hold.

    A step is a `Call` or a Python function. Python is entered only for the latter, so its exceptions pass as usual.
    """

    def __init__(self, writes: Sequence[Slot], steps: Sequence[Callable[[], None]], reads: Sequence[Slot]) -> None:
        self._kept_alive = writes, steps, reads
        self._writes, self._reads = (np.array([slot.address for slot in slots], np.int64) for slots in (writes, reads))
        # Each stage is compiled calls, and then Python functions.
        self._stages: list[tuple[Any, list[Callable[[], None]]]] = []
        self._last = _table([])
        for is_compiled, group in itertools.groupby(steps, lambda step: isinstance(step, Call)):
            if is_compiled:
                self._last = _table(list(group))
            else:
                self._stages.append((self._last, list(group)))
                self._last = _table([])

    def __call__(self, values: Array = _NO_VALUES) -> Array:
        writes, results = self._writes, np.empty(len(self._reads))
        assert len(values) == len(writes)
        for calls, functions in self._stages:
            _run(values, writes, calls, _NO_SLOTS, results)
            writes = _NO_SLOTS
            for function in functions:
                function()
        _run(values, writes, self._last, self._reads, results)
        return results
