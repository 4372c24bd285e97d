"""For the FMUs of refoil 0.1, which PythonFMU and PythonFMU3 run inside the host's own Python.

They import `Slave2` and `Slave3` from here and call `load`, so those names must stay.
"""

from __future__ import annotations

import ctypes
import json
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import parse

from refoil.errors import InputError, RefoilError
from refoil.simulations.fmu.resources import SCENARIO_FILE
from refoil.simulations.fmu.stepper import SavedState, Stepper
from refoil.simulations.scenario_files.scenario import Scenario


def _exported_names(resources: Path) -> dict[int, str]:
    """Return the variables by value reference, as the host knows them. A later refoil may list others."""
    variables = parse(resources.resolve().parent / "modelDescription.xml").iterfind("ModelVariables/*")
    return {int(variable.attrib["valueReference"]): variable.attrib["name"] for variable in variables}


class _Slave:
    """Comes before the exporter's own class among the bases of an FMU's model."""

    instance_name: str
    resources: str
    log_queue: list[Any]
    log: Callable[..., None]

    def load(self, name: str) -> None:
        scenario = Scenario.from_dict(json.loads(Path(self.resources, SCENARIO_FILE).read_text("utf-8")))
        self._stepper = Stepper(scenario)
        self._names = _exported_names(Path(self.resources))
        self.modelName = name

    def setup_experiment(self, start_time: float, *_: Any) -> None:
        self._stepper.values["time"] = start_time

    @contextmanager
    def _fatal_on_error(self) -> Iterator[None]:
        """Let an error through to the exporter, which returns the status Fatal."""
        try:
            yield
        except BaseException as error:
            # The host's logger hears of it only if the host has turned logging on.
            logging.getLogger("refoil").error("%s: %s", self.instance_name, error)
            # The exporters release these now and again when the instance is freed, which would crash the host.
            for released_twice in (self, type(self), self.log_queue):
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(released_twice))
            raise

    def _get(self, references: Sequence[int]) -> list[float]:
        with self._fatal_on_error():
            return [float(self._stepper.values[self._names[reference]]) for reference in references]

    def _set(self, references: Sequence[int], values: Sequence[float]) -> None:
        with self._fatal_on_error():
            for reference, value in zip(references, values, strict=True):
                if (name := self._names[reference]) not in self._stepper.inputs:
                    raise InputError(f"{name} is not an input of this FMU. Its inputs are {self._stepper.inputs}.")
                self._stepper.values[name] = value

    def _get_fmu_state(self) -> SavedState:
        return self._stepper.save()

    def _set_fmu_state(self, state: SavedState | bytes) -> None:
        with self._fatal_on_error():
            self._stepper.restore(SavedState.from_plain(json.loads(state)) if isinstance(state, bytes) else state)

    @staticmethod
    def _fmu_state_to_bytes(state: SavedState | bytes) -> bytes:
        return state if isinstance(state, bytes) else json.dumps(state.to_plain()).encode()

    @staticmethod
    def _fmu_state_from_bytes(content: bytes) -> bytes:
        """It is read when it is set, where an error can be reported."""
        return content


class Slave2(_Slave):
    get_real, set_real = _Slave._get, _Slave._set

    def do_step(self, current_time: float, step_size: float) -> bool:
        # PythonFMU has no fmi2Error. False is its only alternative, and tells the host of a regular end.
        with self._fatal_on_error():
            self._stepper.step(current_time, step_size)
        return True


class Slave3(_Slave):
    get_float64, set_float64 = _Slave._get, _Slave._set

    def do_step(self, current_time: float, step_size: float) -> Any:
        from pythonfmu3 import Fmi3Status, Fmi3StepResult

        with self._fatal_on_error():
            try:
                self._stepper.step(current_time, step_size)
            except RefoilError as error:
                self.log(str(error), Fmi3Status.error)
                return Fmi3StepResult(Fmi3Status.error)
        return Fmi3StepResult(Fmi3Status.ok)
