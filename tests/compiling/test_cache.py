"""A damaged, stale or unwritable cache only costs time."""

import runpy

import pytest

from refoil.compiling.jit import compiled

KERNEL = """
from refoil.compiling.jit import compilable, compiled

FACTOR = {}

@compilable
def scaled(x):
    return FACTOR * x

@compiled
def times(x):
    return scaled(x)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("REFOIL_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def in_new_process(tmp_path, factor):
    """Import the kernel afresh, and return its answer and whether it came from the cache."""
    (tmp_path / "kernel.py").write_text(KERNEL.format(factor))
    times = runpy.run_path(str(tmp_path / "kernel.py"), run_name=__name__)["times"]
    return times(2.0), bool(times._cache_hits)


def test_compiled_code_is_reused_until_anything_that_it_calls_changes(folder, tmp_path):
    assert in_new_process(tmp_path, 3) == (6.0, False)
    assert in_new_process(tmp_path, 3) == (6.0, True)
    assert in_new_process(tmp_path, 4) == (8.0, False)


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:900] + bytes([b[900] ^ 1]) + b[901:]])
def test_a_damaged_entry_is_replaced(folder, tmp_path, damage):
    in_new_process(tmp_path, 3)
    for entry in folder.iterdir():
        entry.write_bytes(damage(entry.read_bytes()))
    assert in_new_process(tmp_path, 3) == (6.0, False)
    assert in_new_process(tmp_path, 3) == (6.0, True)


def test_a_cache_that_cannot_be_written_is_done_without(folder, tmp_path):
    folder.write_text("a file where the folder should be")
    assert in_new_process(tmp_path, 3) == (6.0, False)
    assert in_new_process(tmp_path, 3) == (6.0, False)


def test_a_closure_is_compiled_for_its_own_values(folder):
    def scaling(factor):
        return compiled(lambda x: factor * x)

    assert (scaling(2.0)(1.0), scaling(5.0)(1.0)) == (2.0, 5.0)
