"""`CompressorMap`: what a maker's sheet says."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from refoil import checks, signals
from refoil.checks import Array
from refoil.components.compressor.maps import polynomials
from refoil.components.compressor.maps.loading import load_map
from refoil.components.compressor.maps.plausibility import LEAST_LIFT
from refoil.errors import InputError
from refoil.files.units import convert

if TYPE_CHECKING:
    from refoil.files.text import FilePath

MOST_SPEEDS = 33
_SI = {"temperature": "K", "pressure": "Pa", "speed": "1/s", "mass_flow": "kg/s", "power": "W", "capacity": "W"}


@dataclass(frozen=True, kw_only=True)
class CompressorMap:
    """A maker's polynomials in the suction and discharge dew points S and D, by default the ten terms of AHRI 540.

    C1 + C2 S + C3 D + C4 S² + C5 S D + C6 D² + C7 S³ + C8 D S² + C9 S D² + C10 D³. Sheets differ in their units, so
    these have no defaults; the standard's are "degF", "lb/h" and "W". All but the coefficients is in SI units.

    Args:
        mass_flow, power: The coefficients, in `mass_flow_unit` and `power_unit`, over S and D in `temperature_unit`.
        superheat: In K, at which the map was rated; or else
        gas_temperature: In K, for a sheet that is rated at a fixed return gas.
        suction_range, discharge_range: The lowest and the highest dew point of the envelope, in K.
        discharge_pressure_range: In Pa, in place of `discharge_range` for a transcritical map. D is then the high
            pressure, in `pressure_unit`.
        speeds: In 1/s, for a variable speed. The coefficients are then one set for each, or else
        terms: A formula with the speed N in `speed_unit`, such as "1 + S + D + N + S*N". `speeds` is then its range.
        rated_speed: In 1/s, at which a circuit's `speed` is 1; by default the highest of `speeds`.
        capacity, capacity_unit, subcooling, refrigerant: Optional. They serve only to check the map.
    """

    mass_flow: Sequence[float]
    power: Sequence[float]
    temperature_unit: str
    mass_flow_unit: str
    power_unit: str
    superheat: float | None = None
    gas_temperature: float | None = None
    suction_range: tuple[float, float]
    discharge_range: tuple[float, float] | None = None
    discharge_pressure_range: tuple[float, float] | None = None
    pressure_unit: str | None = None
    speeds: Sequence[float] | None = None
    terms: str = polynomials.AHRI_540
    speed_unit: str | None = None
    rated_speed: float | None = None
    capacity: Sequence[float] | None = None
    capacity_unit: str | None = None
    subcooling: float | None = None
    refrigerant: str | None = None

    def __post_init__(self) -> None:
        for one, other in (("superheat", "gas_temperature"), ("discharge_range", "discharge_pressure_range")):
            if (getattr(self, one) is None) == (getattr(self, other) is None):
                raise InputError(f"A compressor map needs either {one} or {other}, as its sheet says.")
        self._keep_ranges()
        sets = 1 if self.speeds is None or self._has_speed_terms else len(self.speeds)
        size = len(polynomials.powers(self.terms))
        for name in ("mass_flow", "power", *["capacity"] * (self.capacity is not None)):
            if (values := checks.as_array(name, getattr(self, name))).shape not in ((sets * size,), (sets, size)):
                wanted = f"{'ten' if size == 10 else size} coefficients{f' for each of {sets} speeds' * (sets > 1)}"
                raise InputError(f"A compressor map's {name} needs {wanted}, not {getattr(self, name)!r}.")
            object.__setattr__(self, name, tuple(values.ravel().tolist()))
            self._scale(name)
        for name in ("temperature", *["pressure"] * self.is_transcritical, *["speed"] * self._has_speed_terms):
            self._scale(name)
        for name in ("superheat", "subcooling"):
            if checks.positive(name, getattr(self, name) or 0.0, "K", or_zero=True) > 100.0:
                raise InputError(
                    f"{name} = {getattr(self, name):g} K is above 100 K; it is a difference of temperatures."
                )
        if (
            self.gas_temperature is not None
            and checks.temperature("gas_temperature", self.gas_temperature) <= self.suction_range[0]
        ):
            raise InputError(f"gas_temperature = {self.gas_temperature:g} K is under the whole suction_range.")

    def _keep_ranges(self) -> None:
        for name in ("suction_range", "discharge_pressure_range" if self.is_transcritical else "discharge_range"):
            values = (checks.pressures if "pressure" in name else checks.temperatures)(name, getattr(self, name))
            if values.shape != (2,) or values[0] >= values[1] or ("pressure" in name and values[0] < 1e4):
                wanted = "pressure in Pa" if "pressure" in name else "dew point"
                raise InputError(
                    f"A compressor map's {name} needs a lowest and a highest {wanted}, not {getattr(self, name)!r}."
                )
            object.__setattr__(self, name, tuple(values.tolist()))
        if self.discharge_range and self.discharge_range[1] < self.suction_range[1] + LEAST_LIFT:
            raise InputError(f"A map's discharge_range must reach {LEAST_LIFT:g} K or more above its suction_range.")
        if self.speeds is None and not self._has_speed_terms:
            return
        speeds = checks.as_array("speeds", () if self.speeds is None else self.speeds)
        if speeds.ndim != 1 or not 2 <= len(speeds) <= MOST_SPEEDS or (np.diff(speeds, prepend=0.0) <= 0).any():
            raise InputError(f"A map's speeds must be 2 to {MOST_SPEEDS} rising speeds in 1/s, not {self.speeds!r}.")
        rated = speeds[-1] if self.rated_speed is None else checks.positive("rated_speed", self.rated_speed, "1/s")
        if speeds[0] > 500.0 or not 0.5 * speeds[0] < rated < 2.0 * speeds[-1]:
            raise InputError(
                f"speeds = {self.speeds!r} and rated_speed = {rated:g} must both be in 1/s; 3000 rpm is 50."
            )
        object.__setattr__(self, "speeds", tuple(speeds.tolist()))
        object.__setattr__(self, "rated_speed", float(rated))

    @classmethod
    @signals.watched
    def from_file(
        cls, path: FilePath, *, model: str | None = None, columns: Mapping[str, str] | None = None, **fields: Any
    ) -> Self:
        """Read a maker's export of coefficients, or fit a table of rating points, and check the map.

        `model` picks one of several compressors in the file, and `columns` is as for other tables. Further keywords
        are fields that the file lacks, or that replace its own.
        """
        return load_map(cls, path, model, columns, fields)

    @property
    def is_transcritical(self) -> bool:
        return self.discharge_pressure_range is not None

    @property
    def _has_speed_terms(self) -> bool:
        return bool(polynomials.powers(self.terms)[:, 2].any())

    def _scale(self, name: str) -> tuple[float, float]:
        """Return the factor and the offset from a quantity in SI units to the sheet's."""
        if not isinstance(unit := getattr(self, f"{name}_unit"), str):
            raise InputError(f"This compressor map needs a {name}_unit, such as {_SI[name]!r}.")
        try:
            zero, far = convert([0.0, 1e6], _SI[name], unit).tolist()
        except InputError as error:
            raise InputError(f"Unknown {name}_unit {unit!r}. Give one like {_SI[name]!r}. {error}") from None
        return (far - zero) / 1e6, zero

    def _sets(self, name: str) -> tuple[Array, Array]:
        """Return speeds over the rated one, and at each a quantity's ten coefficients of AHRI 540 for its SI unit."""
        speeds, coefficients = np.array(self.speeds or [1.0]), np.divide(getattr(self, name), self._scale(name)[0])
        if self._has_speed_terms:
            speeds = np.linspace(speeds[0], speeds[-1], MOST_SPEEDS)
            sets = [polynomials.at_speed(self.terms, coefficients, N) for N in speeds * self._scale("speed")[0]]
        else:
            sets = [polynomials.at_speed(self.terms, each, 1.0) for each in np.split(coefficients, len(speeds))]
        return speeds / (self.rated_speed if self.speeds and self.rated_speed else 1.0), np.array(sets)

    def _value(self, name: str, T_suction: Any, discharge: Any, speed: float = 1.0) -> Any:
        (a, b), (c, d) = self._scale("temperature"), self._scale("pressure" if self.is_transcritical else "temperature")
        speeds, sets = self._sets(name)
        coefficients = np.array([np.interp(speed, speeds, column) for column in sets.T])
        values = polynomials.basis(polynomials.AHRI_540, a * T_suction + b, c * discharge + d) @ coefficients
        return values * speed / np.clip(speed, speeds[0], speeds[-1])

    def rated(self, T_suction: float, T_discharge: float, speed: float = 1.0) -> tuple[float, float]:
        """Return the polynomials' mass flow in kg/s and power in W, at two dew points in K.

        For a transcritical map the second is the high pressure in Pa. `speed` is 1 at the rating.
        """
        mass_flow, power = (self._value(name, T_suction, T_discharge, speed) for name in ("mass_flow", "power"))
        return (mass_flow, power) if mass_flow.ndim else (float(mass_flow), float(power))
