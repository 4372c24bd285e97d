"""Packs a scenario and refoil's own binaries into an FMU."""

from __future__ import annotations

import json
import uuid
import zipfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Literal

from refoil import signals
from refoil._version import __version__
from refoil.errors import InputError
from refoil.files.atomic import atomic_write
from refoil.files.text import FilePath, as_path
from refoil.mixtures.fluids import coolprop
from refoil.simulations.fmu.binaries import binaries
from refoil.simulations.fmu.description import model_description
from refoil.simulations.fmu.parameters import parameters
from refoil.simulations.fmu.resources import Manifest
from refoil.simulations.fmu.stepper import Stepper
from refoil.simulations.scenario_files.scenario import Scenario

_DEPENDENCIES = f"""\
This FMU needs Python 3.11 or later, with refoil {__version__} or later installed in it.

Each instance starts that Python as a process of its own. It tries, in this order:
1. the program that the environment variable REFOIL_PYTHON names;
2. the interpreter that exported the FMU, whose path is in resources/python.txt;
3. python3, and then python, on the PATH.

The first run on a machine compiles refoil's models, which can take a minute.
"""


@signals.watched
def export_fmu(scenario: Scenario | FilePath, path: FilePath, version: Literal[2, 3] = 2) -> Path:
    """Write a scenario, or a scenario file, as a co-simulation FMU of FMI `version` 2 or 3. Returns its path.

    The inputs that the scenario holds constant become the FMU's inputs. Those that it gives as a series or sets in a
    schedule keep following it, and become outputs. Its sizes and constants become parameters, and its enthalpies stay
    on the reference state that CoolProp has now. The FMU needs Python with refoil wherever it runs.
    """
    if version not in (2, 3):
        raise InputError(f"version = {version!r} must be 2 or 3, for FMI 2.0 or FMI 3.0.")
    if (target := as_path(path)).suffix != ".fmu":
        raise InputError(f"The name of an FMU must end in .fmu, unlike {path}.")
    if not isinstance(scenario, Scenario):
        scenario = Scenario.from_file(scenario)
    stepper = Stepper(scenario)
    settings = [each for each in parameters(scenario) if each.name not in stepper.values]
    manifest = Manifest(
        token="",
        inputs=stepper.inputs,
        parameters=[each.name for each in settings],
        outputs=stepper.outputs,
        starts={name: stepper.values[name] for name in stepper.inputs} | {each.name: each.start for each in settings},
        references={
            fluid: coolprop.landmark(fluid)
            for species in scenario.mixture.refrigerant.species
            for fluid, _ in species.recipe
        },
        scenario=scenario.to_dict(),
    )
    token = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps(asdict(manifest)))
    manifest, name = replace(manifest, token=f"{{{token}}}"), f"refoil_{scenario.name}_{token.hex[:12]}"
    files = {
        "modelDescription.xml": model_description(name, manifest, stepper, settings, int(version)),
        "documentation/externalDependencies.txt": _DEPENDENCIES.encode(),
        **{f"resources/{file}": content for file, content in manifest.files().items()},
        **{f"binaries/{folder}/{name}{suffix}": library for (folder, suffix), library in binaries(version).items()},
    }
    with atomic_write(target) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive:
        for file, content in files.items():
            archive.writestr(file, content)
    return target
