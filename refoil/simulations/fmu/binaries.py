"""Compiles the C code in binary/ for every system, with Zig's compiler from the package `ziglang`."""

from __future__ import annotations

import importlib.util
import os
import platform
import struct
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from refoil.compiling import cache
from refoil.errors import RefoilError

SOURCES = Path(__file__).parent / "binary"
FLAGS = ("-std=c11", "-O2", "-s", "-shared", "-fvisibility=hidden", "-Wall", "-Wextra", "-Wpedantic", "-Werror")
TARGETS = {  # by their names in FMI 3
    "x86_64-linux": "x86_64-linux-gnu.2.17",
    "aarch64-linux": "aarch64-linux-gnu.2.17",
    "x86_64-windows": "x86_64-windows-gnu",
    "x86_64-darwin": "x86_64-macos.10.15",
    "aarch64-darwin": "aarch64-macos.11.0",
}
_SUFFIXES = {"linux": ".so", "windows": ".dll", "darwin": ".dylib"}
_PAGE_BITS = 14


def binaries(version: int) -> dict[tuple[str, str], bytes]:
    """Map each folder and file suffix of this version of FMI to its library. One library serves both versions."""
    key = cache.key("fmu", FLAGS, TARGETS, [path.read_bytes() for path in sorted(SOURCES.glob("*.[ch]"))])
    built: dict[str, bytes] = cache.kept(key, _compile_all)
    if version == 3:
        return {(name, _SUFFIXES[name.partition("-")[2]]): library for name, library in built.items()}
    is_arm = sys.platform == "linux" and platform.machine() == "aarch64"  # FMI 2 has one folder for each system
    return {
        ("linux64", ".so"): built["aarch64-linux" if is_arm else "x86_64-linux"],
        ("win64", ".dll"): built["x86_64-windows"],
        ("darwin64", ".dylib"): _universal(built["x86_64-darwin"], built["aarch64-darwin"]),
    }


def _compile_all() -> dict[str, bytes]:
    if (found := importlib.util.find_spec("ziglang")) is None or found.origin is None:
        raise RefoilError("Exporting an FMU needs ziglang. Install it with: pip install 'refoil[fmi]'")
    zig = Path(found.origin).parent
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        return dict(zip(TARGETS, pool.map(lambda name: _compile(zig, name, Path(folder)), TARGETS), strict=True))


def _compile(zig: Path, name: str, scratch: Path) -> bytes:
    system = name.partition("-")[2]
    (folder := scratch / name).mkdir()
    output, extra = folder / f"refoil{_SUFFIXES[system]}", ["posix.c"]
    if system == "windows":
        extra = ["windows.c", "-nostdlib", "-isystem", str(zig / "lib/libc/include/any-windows-any"), "-lkernel32"]
    command = [str(zig / "zig"), "cc", "-target", TARGETS[name], *FLAGS, "-o", str(output), *extra]
    done = subprocess.run(
        [*command, "buffer.c", "instance.c", "fmi2.c", "fmi3.c"],
        cwd=SOURCES,
        env=os.environ | dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), str(scratch / "cache")),
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        raise RefoilError(f"ziglang could not compile the FMU's binary for {name}:\n{done.stderr[-2000:]}")
    return output.read_bytes()


def _universal(*libraries: bytes) -> bytes:
    """Join macOS libraries for several processors into one file: a table of contents, and each on its own page."""
    page = 1 << _PAGE_BITS
    contents, body = struct.pack(">II", 0xCAFEBABE, len(libraries)), b""
    for library in libraries:
        processor = struct.unpack_from("<II", library, 4)
        contents += struct.pack(">5I", *processor, page + len(body), len(library), _PAGE_BITS)
        body += library + bytes(-len(library) % page)
    return contents.ljust(page, b"\0") + body
