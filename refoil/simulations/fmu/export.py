"""Packs a scenario and a short script into an FMU, with PythonFMU or PythonFMU3."""

from __future__ import annotations

import importlib
import json
import shutil
import sys
import tempfile
import uuid
from pathlib import Path
from typing import Any, Literal

from refoil import signals
from refoil.errors import InputError, RefoilError
from refoil.files.atomic import atomic_write
from refoil.files.text import FilePath, as_path
from refoil.simulations.fmu.slave import SCENARIO_FILE
from refoil.simulations.scenario_files.scenario import Scenario

_EXPORTERS = {2: "pythonfmu", 3: "pythonfmu3"}

# The exporters need their own class named on the class line, and an __init__ for a second instantiation.
_SCRIPT = """\
from {exporter} import Fmi{version}Slave
from refoil.simulations.fmu.slave import Slave{version}


class Model(Slave{version}, Fmi{version}Slave):
    def __init__(self, **kwargs):
        Fmi{version}Slave.__init__(self, **kwargs)
        self.load("{name}")
"""


@signals.watched
def export_fmu(scenario: Scenario | FilePath, path: FilePath, version: Literal[2, 3] = 2) -> Path:
    """Write a scenario, or a scenario file, as a co-simulation FMU of FMI `version` 2 or 3. Returns its path.

    The inputs that the scenario holds constant become the FMU's inputs. Those that it gives as a series or sets in a
    schedule keep following it, and become outputs. The FMU needs Python with refoil wherever it runs.
    """
    if version not in tuple(_EXPORTERS):
        raise InputError(f"version = {version!r} must be 2 or 3, for FMI 2.0 or FMI 3.0.")
    if (target := as_path(path)).suffix != ".fmu":
        raise InputError(f"The name of an FMU must end in .fmu, unlike {path}.")
    builder = _builder(_EXPORTERS[version])
    if not isinstance(scenario, Scenario):
        scenario = Scenario.from_file(scenario)
    # Two FMUs whose scripts share a name would both run the one that was loaded first.
    name = f"refoil_{scenario.name}_{uuid.uuid4().hex[:12]}"
    with atomic_write(target) as temporary, tempfile.TemporaryDirectory() as folder:
        script, content = Path(folder, f"{name}.py"), Path(folder, SCENARIO_FILE)
        script.write_text(_SCRIPT.format(exporter=_EXPORTERS[version], version=int(version), name=name), "utf-8")
        content.write_text(json.dumps(scenario.to_dict()), "utf-8")
        try:
            built = builder.build_FMU(script, dest=folder, project_files=[content])
        finally:  # the builder imports the script, and leaves both behind
            sys.modules.pop(name, None)
            if folder in sys.path:
                sys.path.remove(folder)
        shutil.copyfile(built, temporary)
    return target


def _builder(exporter: str) -> Any:
    try:
        return importlib.import_module(f"{exporter}.builder").FmuBuilder
    except ImportError:
        raise RefoilError(f"Exporting this FMU needs {exporter}. Install it with: pip install 'refoil[fmi]'") from None
