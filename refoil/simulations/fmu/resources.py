"""What an FMU keeps in its folder resources/."""

from __future__ import annotations

import json
import os
import struct
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from refoil.errors import InputError

SCENARIO_FILE, MANIFEST_FILE, PYTHON_FILE, CACHE_FILE = "scenario.json", "manifest.json", "python.txt", "cache.txt"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Manifest:
    """The variables as the host knows them, in the order of their value references. A later refoil may have more."""

    token: str
    inputs: Sequence[str]
    parameters: Sequence[str]
    outputs: Sequence[str]
    starts: Mapping[str, float]
    references: Mapping[str, Sequence[float]]
    """CoolProp's reference states where it was exported."""
    scenario: Mapping[str, Any]

    @property
    def names(self) -> list[str]:
        return ["time", *self.inputs, *self.parameters, *self.outputs]

    def settable(self, is_initializing: bool) -> int:
        """Return how many of the first variables the binary sends with a request."""
        return 1 + len(self.inputs) + len(self.parameters) * is_initializing

    def pack(self, values: Mapping[str, float]) -> bytes:
        return struct.pack(f"={len(self.names)}d", *(values.get(name, 0.0) for name in self.names))

    def files(self) -> dict[str, bytes]:
        fields = asdict(self)
        return {
            SCENARIO_FILE: json.dumps(fields.pop("scenario")).encode(),
            MANIFEST_FILE: json.dumps({"format_version": FORMAT_VERSION} | fields).encode(),
            PYTHON_FILE: os.fsencode(sys.executable),
            CACHE_FILE: os.fsencode(os.environ.get("REFOIL_CACHE_DIR", "")),
        }

    @classmethod
    def read(cls, token: bytes, path: bytes) -> Manifest:
        try:
            folder = Path(os.fsdecode(path))
        except UnicodeDecodeError:  # a Windows host's own code page
            folder = Path(path.decode("mbcs"))
        try:
            fields, scenario = (json.loads((folder / name).read_bytes()) for name in (MANIFEST_FILE, SCENARIO_FILE))
        except (OSError, ValueError) as error:
            raise InputError(f"The FMU's resources cannot be read from {folder}: {error}") from None
        if fields.pop("format_version") > FORMAT_VERSION:
            raise InputError(f"This FMU is from a later refoil than the one in {sys.executable}. Upgrade that.")
        if token.decode(errors="replace") != fields["token"]:
            raise InputError(f"The host gave the GUID {token!r}, but the resources in {folder} are of another FMU.")
        _share_exporters_cache(folder)
        return cls(**fields, scenario=scenario)


def _share_exporters_cache(folder: Path) -> None:
    """A host seldom has its user's environment. Where the FMU was exported, that need not cost a new compilation."""
    with suppress(OSError):
        python, cache = (os.fsdecode((folder / name).read_bytes()) for name in (PYTHON_FILE, CACHE_FILE))
        if python == sys.executable and os.path.isabs(cache) and os.stat(cache).st_uid == getattr(os, "getuid", int)():
            os.environ.setdefault("REFOIL_CACHE_DIR", cache)
