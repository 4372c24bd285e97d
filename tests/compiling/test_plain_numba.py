"""Where numba's internals are not as expected, refoil compiles with its public interface alone."""

import subprocess
import sys

import pytest

SCRIPT = """
import numba.core.caching, numba.core.compiler
{}
from refoil.compiling.jit import compilable
from refoil.compiling.program import Call
from refoil.compiling.structs import Struct

class Tank(Struct):
    level: float = 3.0

@compilable
def doubled(x):
    return 2 * x

def fill(tank):
    tank.level = doubled(tank.level)

tank = Tank()
Call(fill, tank)()
print(tank.level)
"""


@pytest.mark.parametrize(
    ("change", "warns"),
    [
        ("import sys; sys.modules['refoil.compiling.internals'] = None", True),
        ("del numba.core.compiler.CompileResult._reduce", False),
        ("numba.version_info = numba.version_info._replace(short=(9, 0))", False),
    ],
)
def test_the_answer_is_the_same(change, warns, tmp_path, monkeypatch):
    monkeypatch.setenv("REFOIL_CACHE_DIR", str(tmp_path))
    done = subprocess.run([sys.executable, "-c", SCRIPT.format(change)], capture_output=True, text=True, check=False)
    assert done.stdout == "6.0\n", done.stderr
    assert ("each new process compiles it again" in done.stderr) == warns
