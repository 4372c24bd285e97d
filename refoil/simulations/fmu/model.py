"""One instance of an exported FMU, in its worker."""

from __future__ import annotations

import json
import struct
from collections.abc import Mapping, Sequence
from operator import itemgetter

from refoil.errors import InputError
from refoil.mixtures.fluids import reference
from refoil.mixtures.fluids.coolprop import Landmark
from refoil.simulations.fmu.resources import Manifest
from refoil.simulations.fmu.stepper import SavedState, Stepper
from refoil.simulations.scenario_files.scenario import Scenario


class Model:
    """A call that raises has changed nothing."""

    def __init__(self, manifest: Manifest) -> None:
        reference.adopt({fluid: Landmark(*landmark) for fluid, landmark in manifest.references.items()})
        self._manifest, self._scenario = manifest, Scenario.from_dict(manifest.scenario)
        self._parameters = {name: manifest.starts[name] for name in manifest.parameters}
        self._defaults = {name: manifest.starts[name] for name in manifest.inputs}
        self._stepper: Stepper | None = None
        self._read, self._pack = itemgetter(*manifest.names), struct.Struct(f"={len(manifest.names)}d").pack
        self.is_initializing = True

    def _stepper_with(self, parameters: Mapping[str, float]) -> Stepper:
        if self._stepper and parameters == self._parameters:
            return self._stepper
        changes = {name: value for name, value in parameters.items() if value != self._manifest.starts[name]}
        stepper = Stepper(self._scenario, **changes)
        stepper.simulation._shares_coolprop = False
        return stepper

    def update(self, given: Sequence[float], finish: bool) -> None:
        """Take what the host has set. An input that it has left alone starts where the parameters put it."""
        values = dict(zip(self._manifest.names, given, strict=False))
        if self.is_initializing:
            parameters = {name: values.pop(name) for name in self._parameters}
            if (stepper := self._stepper_with(parameters)) is not self._stepper:
                defaults = {name: stepper.values[name] for name in self._defaults}
                values |= {name: defaults[name] for name, old in self._defaults.items() if values[name] == old}
                self._stepper, self._parameters, self._defaults = stepper, parameters, defaults
        assert self._stepper is not None
        self._stepper.values.update(values)
        self.is_initializing &= not finish

    def step(self, given: Sequence[float], time: float, duration: float) -> None:
        if self.is_initializing or self._stepper is None:
            raise InputError("The FMU cannot step before it has left its initialization mode.")
        self._stepper.values.update(zip(self._manifest.inputs, given[1:], strict=True))
        self._stepper.step(time, duration)

    def values(self) -> bytes:
        assert self._stepper is not None
        self._stepper.values.update(self._parameters)
        return self._pack(*self._read(self._stepper.values))

    def save(self) -> bytes:
        assert self._stepper is not None
        own = self._manifest.token, self._parameters, self._defaults, self.is_initializing
        return json.dumps([*own, self._stepper.save().to_plain()]).encode()

    def restore(self, content: bytes) -> None:
        try:
            token, parameters, defaults, is_initializing, plain = json.loads(content)
            state = SavedState.from_plain(plain)
        except (ValueError, TypeError):
            raise InputError("That is not a state that this FMU has saved, or it is cut short.") from None
        if token != self._manifest.token:
            raise InputError("That state was saved by another FMU.")
        (stepper := self._stepper_with(parameters)).restore(state)
        self._stepper, self._parameters, self._defaults = stepper, parameters, defaults
        self.is_initializing = is_initializing
