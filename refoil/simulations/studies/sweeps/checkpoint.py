"""The finished cases of a sweep, in an SQLite file that holds only text and numbers."""

from __future__ import annotations

import hashlib
import json
import math
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from refoil._version import __version__
from refoil.errors import InputError
from refoil.files.text import FilePath, as_path
from refoil.simulations.scenario_files.scenario import Scenario
from refoil.simulations.studies.sweeps.cases import Cases, Outcome


class Checkpoint:
    """Failed cases are not kept, so that they are tried again."""

    def __init__(self, path: FilePath, cases: Cases) -> None:
        self._path = as_path(path)
        fingerprint = hashlib.sha256(json.dumps([__version__, _described(cases, ())]).encode()).hexdigest()
        with self._transaction() as database:
            if not database.execute("SELECT name FROM sqlite_master").fetchall():
                database.execute("BEGIN")
                database.execute("CREATE TABLE sweep (fingerprint TEXT)")
                database.execute("CREATE TABLE cases (number INTEGER PRIMARY KEY, header TEXT, numbers BLOB)")
                database.execute("INSERT INTO sweep VALUES (?)", [fingerprint])
            if database.execute("SELECT fingerprint FROM sweep").fetchall() != [(fingerprint,)]:
                raise InputError(
                    f"The checkpoint {path} belongs to another scenario, grid or version of refoil. "
                    "Delete it to start afresh, or give another name."
                )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        database = None
        try:
            with (database := sqlite3.connect(self._path)):
                yield database
        except sqlite3.Error as error:
            raise InputError(f"Cannot use {self._path} as a checkpoint: {error}. Give another name.") from None
        finally:
            if database:
                database.close()

    def load(self) -> dict[int, Outcome]:
        with self._transaction() as database:
            rows = database.execute("SELECT number, header, numbers FROM cases").fetchall()
        try:
            return {number: _outcome(json.loads(header), np.frombuffer(data, "<f8")) for number, header, data in rows}
        except (ValueError, TypeError, LookupError):
            raise InputError(f"The checkpoint {self._path} is damaged. Delete it to start afresh.") from None

    def keep(self, number: int, outcome: Outcome) -> None:
        if not outcome.error:
            header = vars(outcome) | {"values": {name: values.shape for name, values in outcome.values.items()}}
            data = b"".join(values.astype("<f8").tobytes() for values in outcome.values.values())
            with self._transaction() as database:
                database.execute("INSERT OR REPLACE INTO cases VALUES (?, ?, ?)", [number, json.dumps(header), data])


def _outcome(header: dict[str, Any], numbers: Any) -> Outcome:
    values, start = {}, 0
    for name, shape in header.pop("values").items():
        values[name] = numbers[start : (start := start + math.prod(shape))].reshape(shape)
    return Outcome(**header, values=values)


def _described(value: Any, parents: tuple[int, ...]) -> Any:
    """Return plain data that are the same in every process, and differ whenever `value` would compute otherwise."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if id(value) in parents:
        return "itself"
    inner = partial(_described, parents=(*parents, id(value)))
    if isinstance(value, Mapping):
        return [[inner(key), inner(entry)] for key, entry in value.items()]
    if isinstance(value, list | tuple):
        return [inner(entry) for entry in value]
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(inner(entry)) for entry in value)
    if hasattr(value, "dims") and not isinstance(value, type | ModuleType):
        return inner(value.to_dict())
    if isinstance(value, np.ndarray | np.generic):
        return inner(value.tolist())
    if isinstance(value, partial):
        return inner([value.func, value.args, value.keywords])
    if isinstance(value, MethodType):
        return inner([value.__func__, value.__self__])
    if isinstance(value, CodeType):
        return [value.co_code.hex(), value.co_names, inner(value.co_consts)]
    if isinstance(value, FunctionType) and not _is_installed(value):
        used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return inner([value.__code__, value.__defaults__, value.__kwdefaults__, cells, used])
    if isinstance(name := getattr(value, "__name__", None), str):
        return name
    if isinstance(value, Scenario):
        return json.dumps(value.to_dict() | {"title": ""}, sort_keys=True)
    if is_dataclass(value):
        return [type(value).__name__, *(inner(getattr(value, entry.name)) for entry in fields(value))]
    try:
        reduced = value.__reduce_ex__(2)
    except TypeError:  # such as a lock or an open file
        return type(value).__name__
    return repr(value) if isinstance(value, bytes | complex) else inner(reduced[1:3])


def _is_installed(function: FunctionType) -> bool:
    return str(function.__module__).startswith("refoil.") or "site-packages" in function.__code__.co_filename


def _names(code: CodeType) -> list[str]:
    return [*code.co_names, *(name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part))]
