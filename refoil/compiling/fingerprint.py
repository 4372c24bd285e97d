"""What a function's machine code depends on: its own code, the constants that it names, and all that it calls."""

from __future__ import annotations

import dis
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from refoil.compiling.cache import key

_LIBRARIES = Path(np.__file__).parents[1]  # what others have installed there is not followed


@cache
def fingerprint(function: FunctionType) -> str:
    """Return a digest that changes whenever `function` would compile to something else."""
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    steps = (step for code in _codes(function.__code__) for step in dis.get_instructions(code))
    loaded = sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"} & function.__globals__.keys())
    named = [_describe(function.__globals__[name], names) for name in loaded]
    named += [_describe(cell.cell_contents, names) for cell in function.__closure__ or ()]
    bodies = [
        (code.co_code, code.co_names, [value for value in code.co_consts if not isinstance(value, CodeType)])
        for code in _codes(function.__code__)
    ]
    return key(function.__module__, function.__qualname__, function.__defaults__, bodies, named)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from _codes(value)


def _describe(value: Any, names: list[str]) -> Any:
    if isinstance(value, ModuleType):
        members = vars(value) if value.__name__.startswith("refoil") else {}
        used = [members[name] for name in names if name in members and not isinstance(members[name], ModuleType)]
        return value.__name__, [_describe(member, names) for member in used]
    if isinstance(function := getattr(value, "py_func", value), FunctionType):
        is_installed = Path(function.__code__.co_filename).is_relative_to(_LIBRARIES)
        return (
            function.__qualname__
            if is_installed and not function.__module__.startswith("refoil")
            else fingerprint(function)
        )
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).digest()
    return getattr(value, "fingerprint", None) or repr(value)
