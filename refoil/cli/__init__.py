"""The command line. It parses, calls the library and prints; nothing slow is imported before a command needs it."""

from __future__ import annotations

import functools
import io
import os
import pkgutil
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from refoil.cli.parser import build_parser
from refoil.errors import RefoilError

__all__ = ["main"]

INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Without the space, argparse would take "-10degC" for an option.
    words = [f" {word}" if re.match(r"-[\d.]", word) else word for word in (sys.argv[1:] if argv is None else argv)]
    try:
        try:
            options = build_parser().parse_args(words)
            with warnings.catch_warnings():
                warnings.showwarning = functools.partial(_show_warning, set())
                return int(pkgutil.resolve_name(f"refoil.cli.{options.handler}")(options) or 0)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except RefoilError as error:
        _say("error", error)
        return 1
    except KeyboardInterrupt as interrupt:
        _say("interrupted", interrupt)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush fails again
        return PIPE_CLOSED


def _say(kind: str, message: object) -> None:
    text = " ".join(" ".join([str(message), *getattr(message, "__notes__", ())]).split())
    print(f"refoil: {kind}: {text}" if text else f"refoil: {kind}", file=sys.stderr)


def _show_warning(said: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    if str(message) not in said:
        said.add(str(message))
        _say("warning", message)
