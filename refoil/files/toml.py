"""TOML files: reading within limits, writing, and the checks that every format shares."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from refoil import signals
from refoil.errors import InputError, unknown
from refoil.files.atomic import atomic_write
from refoil.files.text import FilePath, read_text, shorten

MAX_BYTES = 2_000_000
MAX_DEPTH = 20

_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*",
    re.DOTALL,
)


@signals.watched
def read_toml(path: FilePath) -> dict[str, Any]:
    """Return the content of a TOML file of at most 2 MB and 20 levels of nesting."""
    text = read_text(path, MAX_BYTES)
    _check_nesting(text, path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        raise InputError(f"{path} is not valid TOML: {error}: {shorten(line.strip())}.{_hint(line)}") from None
    except ValueError:
        raise InputError(f"{path} holds a number with too many digits.") from None


def _check_nesting(text: str, path: FilePath) -> None:
    """Refuse deep brackets and long dotted keys before the parser spends its stack or minutes on them."""
    depth = dots = 0
    for mark in re.findall(r"[][{}.,=\n]", _STRING_OR_COMMENT.sub("", text)):
        depth += (mark in "[{") - (mark in "]}")
        dots = dots + 1 if mark == "." else 0
        if max(depth, dots) > MAX_DEPTH:
            raise InputError(
                f"{path} is nested deeper than the limit of {MAX_DEPTH} levels. Look for unclosed brackets."
            )


def _hint(line: str) -> str:
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
        return ' Use straight quotes (").'
    if "\xa0" in line:
        return " Replace the no-break space by a plain one."
    if "\\" in line:
        return " Write a path with / or in single quotes."
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return " Write numbers with a decimal point."
    if re.search(r"=\s*(True|False|TRUE|FALSE)\b", line):
        return " Write true and false in lower case."
    if re.search(r"""=\s*[^\s"'\[{][^#"']*[A-Za-z%]""", line):
        return ' Put text, and a number with its unit, in quotes: T = "40 degC".'
    return ""


@signals.watched
def write_toml(path: FilePath, table: Mapping[str, Any]) -> None:
    """Write `table` as UTF-8, whole or not at all. TOML has no null, so keys set to None are left out."""
    import tomli_w

    try:
        data = tomli_w.dumps(_plain(table)).encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"Cannot write {path}: {error}.") from None
    with atomic_write(path) as temporary:
        temporary.write_bytes(data)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def check_format(table: Mapping[str, Any], kind: str, newest: int) -> int:
    """Return the `format_version` (1 if absent) of a file whose `format`, if given, must be "refoil-<kind>"."""
    expected = f"refoil-{kind}"
    if (found := table.get("format", expected)) != expected:
        raise InputError(f"This is not a {kind} file: it has format = {shorten(found)}, where {expected!r} is needed.")
    version = table.get("format_version", 1)
    if isinstance(version, bool) or not isinstance(version, int | np.integer) or version < 1:
        raise InputError(f"format_version = {shorten(version)} must be a whole number from 1 to {newest}.")
    if version > newest:
        raise InputError(
            f"This {kind} file has format_version = {shorten(version)}, and this refoil reads up to version {newest}. "
            "Upgrade refoil to open it."
        )
    return int(version)


def check_keys(table: object, where: str, required: Iterable[str] = (), optional: Iterable[str] = ()) -> None:
    """Refuse a table with a mistyped or a missing key. `where` names it in the message, such as "[sump]"."""
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of keys and values, not {shorten(table)}.")
    required = tuple(required)
    known = (*required, *optional)
    for key in table:
        if key not in known:
            raise InputError(f"In {where}: {unknown('key', key, known)}")
    if missing := [key for key in required if key not in table]:
        raise InputError(
            f"In {where}: missing {', '.join(map(repr, missing))}. Add {'it' if len(missing) == 1 else 'them'}."
        )
