"""FMUs that the first release exported import refoil when they run. The samples must never be regenerated.

Each sample is such an FMU less its exporter's own binary and Python files, which are put back from the installed ones.
"""

import gc
import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from refoil.simulations import Scenario

fmpy = pytest.importorskip("fmpy")

SAMPLES = Path(__file__).parent / "v1"


def unpacked(version, folder):
    shutil.copytree(SAMPLES / f"fmu{version}", folder)
    exporter = Path(import_module({2: "pythonfmu", 3: "pythonfmu3"}[version]).__file__).parent
    name = (folder / "resources" / "slavemodule.txt").read_text().strip()
    for binary in (exporter / "resources" / "binaries").glob("*/*"):
        (platform := folder / "binaries" / binary.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(binary, platform / f"{name}{binary.suffix}")
    return str(folder)


@pytest.mark.parametrize("version", [2, 3])
def test_every_variable_keeps_its_meaning(version, tmp_path):
    folder = unpacked(version, tmp_path / "fmu")
    description = fmpy.read_model_description(folder)
    outputs = [variable.name for variable in description.modelVariables if variable.causality == "output"]
    instance = fmpy.instantiate_fmu(folder, description)
    result = fmpy.simulate_fmu(
        folder, stop_time=600.0, output_interval=600.0, start_values={"heater_power": 40.0}, fmu_instance=instance
    )
    instance.freeInstance()
    gc.collect()
    scenario = Scenario.from_dict(json.loads(Path(folder, "resources", "scenario.json").read_text()))
    expected = scenario.build().step(600.0, heater_power=40.0)
    assert len(outputs) > 70
    assert {name: result[name][-1] for name in outputs} == pytest.approx({n: expected[n] for n in outputs}, rel=1e-9)
