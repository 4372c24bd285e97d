"""Writes an FMU's modelDescription.xml: its capabilities, variables, units and structure."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from refoil._version import __version__
from refoil.components.network.layout import Variable
from refoil.simulations.fmu.parameters import Parameter
from refoil.simulations.fmu.resources import Manifest
from refoil.simulations.fmu.stepper import Stepper

_DIMENSIONS = {
    **{base: {base: 1} for base in ("kg", "m", "s", "K")},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "J": {"kg": 1, "m": 2, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
}


def model_description(
    name: str, manifest: Manifest, stepper: Stepper, parameters: Sequence[Parameter], version: int
) -> bytes:
    scenario, state = stepper.scenario, "FMUstate" if version == 2 else "FMUState"
    root = Element("fmiModelDescription", fmiVersion=f"{version}.0", modelName=name)
    root.attrib |= {
        "guid" if version == 2 else "instantiationToken": manifest.token,
        "description": scenario.title or f"refoil's {scenario.name} of {scenario.mixture.name}",
        "version": __version__,
        "generationTool": f"refoil {__version__}",
        "variableNamingConvention": "flat",
    }
    abilities = ["needsExecutionTool", "canHandleVariableCommunicationStepSize", f"canGetAndSet{state}"]
    abilities += [f"canSerialize{state}", *["canNotUseMemoryManagementFunctions"] * (version == 2)]
    SubElement(root, "CoSimulation", {"modelIdentifier": name} | dict.fromkeys(abilities, "true"))
    variables, units = list(_variables(manifest, stepper, parameters)), SubElement(root, "UnitDefinitions")
    for unit in sorted({value["unit"] for _, value in variables}):
        SubElement(SubElement(units, "Unit", name=unit), "BaseUnit", _exponents(unit))
    categories = [Element("Category", name=f"logStatus{status}") for status in ("Warning", "Error")]
    SubElement(root, "LogCategories").extend(categories)
    SubElement(root, "DefaultExperiment", startTime="0.0", stopTime=repr(scenario.duration))
    listed = SubElement(root, "ModelVariables")
    for head, value in variables:
        if version == 2:
            SubElement(SubElement(listed, "ScalarVariable", head), "Real", value)
        else:
            SubElement(listed, "Float64", head | value)
    _add_structure(SubElement(root, "ModelStructure"), manifest, version)
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True))


def _variables(
    manifest: Manifest, stepper: Stepper, parameters: Sequence[Parameter]
) -> Iterator[tuple[dict[str, str], dict[str, str]]]:
    """Yield the attributes of each variable, and those of its value."""
    engine = stepper.simulation._engine
    known = engine.outputs.scalars | {v.name: v for v in (*engine.extremes.variables, *engine.outputs.exchanges)}
    known |= {each.name: Variable(each.name, each.units, each.description) for each in parameters}
    kinds = {"time": "independent"} | dict.fromkeys(manifest.inputs, "input")
    kinds |= dict.fromkeys(manifest.parameters, "parameter")
    for reference, name in enumerate(manifest.names):
        kind, value = kinds.get(name, "output"), {"unit": _spelling(known[name].units)}
        head = {"name": name, "valueReference": str(reference), "description": known[name].long_name}
        numbers = {"start": manifest.starts.get(name, math.nan)}
        if kind == "input":
            numbers |= {"min": stepper.bindings[name].quantity.low, "max": stepper.bindings[name].quantity.high}
        value |= {key: repr(float(number)) for key, number in numbers.items() if math.isfinite(number)}
        yield head | {"causality": kind, "variability": "fixed" if kind == "parameter" else "continuous"}, value


def _add_structure(structure: Element, manifest: Manifest, version: int) -> None:
    """Outputs change only in a step, so none depends on an input directly, and hosts see no algebraic loop."""
    first = int(version == 2)  # FMI 2 counts the variables from 1, and FMI 3 gives their value references
    parameters, outputs = (first + manifest.settable(is_open) for is_open in (False, True))
    for tag, causes in (("Output", ""), ("InitialUnknown", " ".join(map(str, range(parameters, outputs))))):
        numbers = map(str, range(outputs, first + len(manifest.names)))
        if version == 2:
            SubElement(structure, f"{tag}s").extend([Element("Unknown", index=k, dependencies=causes) for k in numbers])
        else:
            structure.extend([Element(tag, valueReference=k, dependencies=causes) for k in numbers])


def _spelling(unit: str) -> str:
    """Return a unit as Modelica writes it."""
    return unit.replace(" ", ".")


def _exponents(unit: str) -> dict[str, str]:
    """Return the powers of the SI base units in a unit such as "W/(m2.K)"."""
    powers: Counter[str] = Counter()
    for sign, part in zip((1, -1), unit.split("/"), strict=False):
        for symbol, power in re.findall(r"([A-Za-z]+)(\d?)", part):
            powers.update({base: sign * int(power or 1) * each for base, each in _DIMENSIONS[symbol].items()})
    return {base: str(power) for base, power in powers.items() if power}
