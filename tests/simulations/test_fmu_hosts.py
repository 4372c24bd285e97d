"""The FMU's binary in a C program with an empty environment, in a folder with an awkward name."""

import math
import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from refoil.compiling import cache
from refoil.simulations import Scenario, export_fmu

fmpy, psutil = pytest.importorskip("fmpy"), pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the host is built for Linux")

OUTPUTS = ("shell_pressure", "sump_temperature", "sump_mass_fraction", "outlet_step_energy")
COMPILER = ["cc"] if shutil.which("cc") else [sys.executable, "-m", "ziglang", "cc"]
COMPILER += ["-Wall", "-Wextra", "-Werror", "-pthread"]


def scenario():
    table = Scenario.example("driven-shell").to_dict()
    table["parameters"] |= {"layers": 4, "pressure": "3.5 bar"}
    return Scenario.from_dict(table)


class Host:
    def __init__(self, command, folder, environment):
        self.references = {
            each.name: each.valueReference for each in fmpy.read_model_description(folder).modelVariables
        }
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process, self.log = subprocess.Popen(command, env=environment, **pipes), ""

    def send(self, command, instance=0, a=0.0, b=0.0, c=1):
        print(command, instance, self.references.get(a, a), repr(b), c, file=self.process.stdin, flush=True)

    def status(self, *arguments):
        self.send(*arguments)
        self.log = ""
        while not (line := self.process.stdout.readline()).startswith("="):
            assert line, "the host has crashed"
            self.log += line
        self.value = float(line.split()[2])
        return int(line.split()[1])

    def do(self, *arguments):
        assert self.status(*arguments) == 0, self.log
        return self.value

    def outputs(self, instance=0):
        return [self.do("get", instance, name) for name in OUTPUTS]

    def workers(self):
        return psutil.Process(self.process.pid).children()


@pytest.fixture(scope="module", params=[2, 3])
def hosted(request, tmp_path_factory):
    version, scratch = request.param, tmp_path_factory.mktemp("host")
    folder = scratch / "Müller & Söhne (a+b) [100%41]"
    zipfile.ZipFile(export_fmu(scenario(), scratch / "shell.fmu", version)).extractall(folder)
    headers, source = Path(fmpy.__file__).parent / "c-code", Path(__file__).with_name("fmu_host.c")
    subprocess.run([*COMPILER, f"-DFMI{version}", f"-I{headers}", source, "-o", scratch / "host", "-ldl"], check=True)
    (library,) = folder.glob("binaries/linux64/*" if version == 2 else f"binaries/{os.uname().machine}-linux/*")
    resources = (folder / "resources").as_uri() if version == 2 else f"{folder}/resources/"
    command = [scratch / "host", library, fmpy.read_model_description(folder).guid, resources]

    @contextmanager
    def host(exporter=sys.executable, **environment):
        (folder / "resources" / "python.txt").write_text(str(exporter))
        host = Host(command, folder, environment)
        with host.process:
            yield host

    return host


def python_gives(duration, count, inputs, **changes):
    simulation = scenario().build(**changes)
    last = [simulation.step(duration, **inputs) for _ in range(count)][-1]
    return pytest.approx([last[name] for name in OUTPUTS], rel=1e-9)


def test_eight_instances_at_once_give_what_step_gives_and_leave_no_process(hosted):
    with hosted() as host:
        for k in range(8):
            host.do("new", k)
        for k in range(8):
            host.do("set", k, "oil_mass", 0.5 + 0.125 * k)
            host.do("start", k, 100.0)
            host.do("set", k, "heater_power", 10.0 * k)
        host.do("together", 0, 100.0, 0.5, 20)
        for k in range(8):
            assert host.outputs(k) == python_gives(0.5, 20, {"heater_power": 10.0 * k}, oil_mass=0.5 + 0.125 * k)
        host.do("save", 3)
        host.do("step", 3, 110.0, 7.0)
        host.do("restore", 5, 1.0)  # with its parameters and inputs
        host.do("step", 5, 110.0, 7.0)
        assert host.outputs(5) == host.outputs(3)
        assert len(host.workers()) == 8
        for k in range(8):
            host.do("free", k)
        assert host.workers() == []


def test_a_refusal_is_an_error_that_changes_nothing_and_a_death_is_told(hosted, tmp_path):
    (noisy := tmp_path / "python").write_text(f'#!/bin/sh\necho noise\nPYTHONVERBOSE=1 exec "{sys.executable}" "$@"\n')
    noisy.chmod(0o755)
    with hosted(exporter="/no/such/python", REFOIL_PYTHON=noisy, REFOIL_CACHE_DIR=cache.directory()) as host:
        host.do("new")
        host.do("set", 0, "oil_mass", 90.0)
        assert (host.status("start"), "Lower the amount of oil" in host.log) == (3, True)
        host.do("reset")
        host.do("set", 0, "T", 310.0)
        assert host.do("get", 0, "sump_temperature") == pytest.approx(310.0) == host.do("get", 0, "T_ambient")
        host.do("reset")
        host.do("start")
        host.do("save")
        for name, value, start, message in (
            ("mass_flow_in", -1e-3, 0.0, "mass_flow_in = -0.001"),
            ("mass_flow_in", 0.0, math.nan, "restore a saved"),
            ("running", 50.0, 0.0, "running"),
        ):
            host.do("set", 0, name, value)
            assert (host.status("step", 0, start, 1.0), message in host.log) == (3, True)
        assert (
            host.status("set", 0, "oil_mass", 2.0),
            host.status("get", 0, 9999),
            host.status("restore", 0, 0.5),
        ) == (3, 3, 3)
        host.do("restore", 0, 1.0)
        host.do("set", 0, "mass_flow_in", -1e-15)
        host.do("step", 0, 0.0, 1.0)
        assert host.outputs() == python_gives(1.0, 1, {"mass_flow_in": 0.0})

        host.workers()[0].send_signal(signal.SIGKILL)
        assert (host.status("step", 0, 1.0, 1.0), "killed by signal 9" in host.log) == (3, True)
        assert host.status("step", 0, 1.0, 1.0) == 3
        host.do("reset")
        host.do("start")

        (worker,) = host.workers()
        host.send("step", 0, 0.0, 1e-3, 1e9)
        host.process.kill()
        deadline = time.monotonic() + 120.0
        while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.01)


def test_without_python_it_logs_what_it_tried(hosted, tmp_path):
    (broken := tmp_path / "python3").write_text("#!/bin/sh\necho 'No module named refoil, 100%s' >&2\nexit 7\n")
    broken.chmod(0o755)
    with hosted(exporter="/gone/python", REFOIL_PYTHON="/mistyped/python", PATH=str(tmp_path)) as host:
        assert host.status("new") == 3
    for told in ("REFOIL_PYTHON, /mistyped/python: No such", "exported it, /gone/python", "code 7", "refoil, 100%s"):
        assert told in host.log


def test_the_example_cycle_in_c_conserves_the_charge(tmp_path):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "fmu_cycle" / "run.py"))
    table = example["simulate"](tmp_path)
    total = table["condenser"] + table["evaporator"] + table["shell"]
    assert total == pytest.approx(total[0], rel=1e-9)
    assert table["shell"][0] - table["shell"][-1] > 0.1
