"""What a step through the FMU costs beyond `step`, and whether the FMU leaks. FMPy is the host.

python benchmarks/fmu.py
"""

import math
import tempfile
import warnings
from ctypes import c_double, c_uint
from pathlib import Path

import fmpy
import numpy as np
import psutil
from speed import in_calls, report

from refoil.simulations import Scenario, export_fmu

STEP, BATCH = 0.1, 500


def started(folder, description):
    fmu = fmpy.instantiate_fmu(folder, description)
    fmu.setupExperiment(startTime=0.0)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    return fmu


def power(step):
    return 40.0 + 20.0 * math.sin(STEP * step)


def megabytes(process):
    return process.memory_info().rss / 1e6


def main(scratch):
    scenario, host = Scenario.example("off-cycle").to_dict(), psutil.Process()
    scenario["parameters"] |= {"T_shell": "5 degC", "T_circuit": "10 degC"}
    scenario = Scenario.from_dict(scenario)
    folder = fmpy.extract(export_fmu(scenario, scratch / "night.fmu"), scratch / "night")
    description, simulation = fmpy.read_model_description(folder), scenario.build()
    variables, fmu, taken = description.modelVariables, started(folder, description), {"fmu": 0, "python": 0}
    heater = (c_uint * 1)(next(each.valueReference for each in variables if each.name == "heater_power"))
    everything, values = (c_uint * len(variables))(*range(len(variables))), (c_double * len(variables))()
    simulation.history = False

    def through_fmu():
        for k in range(taken["fmu"], taken["fmu"] + BATCH):
            values[0] = power(k)
            fmu.dll.fmi2SetReal(fmu.component, heater, 1, values)
            assert fmu.dll.fmi2DoStep(fmu.component, k * STEP, STEP, 1) == 0
            fmu.dll.fmi2GetReal(fmu.component, everything, len(values), values)
        taken["fmu"] += BATCH

    def in_python():
        for k in range(taken["python"], taken["python"] + BATCH):
            simulation.step(STEP, heater_power=power(k))
        taken["python"] += BATCH

    direct, hosted = np.median([[in_calls(each, 1) / BATCH for each in (in_python, through_fmu)] for _ in range(20)], 0)
    report("One step, and reading every output", f"{hosted:.1f} calls; `step` takes {direct:.1f}", "1 more")
    processes = host, *host.children()
    before = [megabytes(each) for each in processes]
    while taken["fmu"] < 110_000:
        through_fmu()
    grown = " and ".join(f"{megabytes(each) - first:.1f}" for each, first in zip(processes, before, strict=True))
    report("100,000 steps: growth of the host and of the worker", f"{grown} MB", "none")
    fmu.freeInstance()

    before = megabytes(host), host.num_fds()
    for k in range(50):
        (fmpy.instantiate_fmu if k % 25 else started)(folder, description).freeInstance()
    left = f"{megabytes(host) - before[0]:.1f} MB, {host.num_fds() - before[1]}, {len(host.children())}"
    report("50 instantiations: memory, files and processes left", left, "none")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
