"""Streams of refrigerant and oil that another model sends into a shell, or draws from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, ClassVar

from refoil import checks
from refoil.checks import Array
from refoil.compiling.jit import compilable
from refoil.compiling.structs import Struct
from refoil.components.elements.fills import dew_on
from refoil.components.network.compiled_link import CompiledLink
from refoil.components.network.component import Component
from refoil.components.network.inputs import ENTHALPY, FRACTION, MASS_FLOW, Signal
from refoil.components.network.layout import Layout
from refoil.components.network.link import Carried, Link
from refoil.components.network.ports import Port, Transfer, carry
from refoil.errors import InputError
from refoil.mixtures.kernels.dew import Dew
from refoil.mixtures.kernels.records import MAX_SPECIES, PerSpecies

GAS_HEAT_CAPACITY, LIQUID_HEAT_CAPACITY = 1100.0, 1800.0  # J/(kg K); they only share out a stream's enthalpy
EMPTY_PRESSURE = 1.0  # Pa at which a shell has no more gas to give
COMPOSITION_SLACK = 1e-3  # by which rounded mass fractions may miss a sum of 1
MOST_COEFFICIENTS = 12


@dataclass(frozen=True)
class Inflow(Component):
    """A given stream from outside. Its oil joins the sump, and its refrigerant the vapor, out of which liquid rains.

    Its inputs are `<name>_demand`, `_enthalpy`, `_oil_fraction` and, for a blend, `_composition_<species>`.
    """

    name: str = "inlet"
    _: KW_ONLY
    mass_flow: Signal
    """Of refrigerant and oil together, in kg/s."""
    enthalpy: Signal
    """Of the whole stream in J/kg, as `Mixture.flash` gives it: on CoolProp's reference if there is no oil."""
    oil_fraction: Signal = 0.0
    composition: Sequence[Signal] | None = None
    """The mass fraction of each species in the refrigerant; the nominal ones by default."""
    vapor: str = "vapor"
    sump: str = "sump"

    def declare(self, layout: Layout) -> None:
        """It stores nothing."""

    def links(self) -> Sequence[Link]:
        return _RefrigerantIn(self.name, None, self.vapor, self), _OilIn(self.name, None, self.sump, self)


class _Feed(Struct):
    mass_flow: float
    enthalpy: float
    oil_fraction: float
    composition: PerSpecies
    wrong_sum: float
    """One more than the composition's sum, where that is not 1; else zero."""
    oil_heat_capacity: Annotated[Array, MOST_COEFFICIENTS]


@compilable
def _oil_enthalpy_change(feed: _Feed, T_from: float, T_to: float) -> float:
    start = end = 0.0
    for k in range(MOST_COEFFICIENTS, 0, -1):
        coefficient = feed.oil_heat_capacity[k - 1] / k
        start, end = (start + coefficient) * T_from, (end + coefficient) * T_to
    return end - start


@compilable
def _oil_enthalpy(feed: _Feed, vapor: Port, sump: Port, dew: Dew) -> float:
    """Return that of the stream's oil, at the temperature that it shares with the refrigerant."""
    oil = feed.oil_fraction
    # Taken from the vapor's state, so that it is exact once the stream has flushed the shell.
    here = sump.oil_h + _oil_enthalpy_change(feed, sump.T, vapor.T)
    oil_slope, excess = _oil_enthalpy_change(feed, vapor.T, vapor.T + 1.0), feed.enthalpy - oil * here
    dry = (excess - (1.0 - oil) * vapor.h) / (oil * oil_slope + (1.0 - oil) * GAS_HEAT_CAPACITY)
    subcooled = (excess - (1.0 - oil) * dew.h) / (oil * oil_slope + (1.0 - oil) * LIQUID_HEAT_CAPACITY)
    boiling = max(dew.supersaturation / dew.slope, -0.3 * vapor.T)
    return here + oil_slope * min(max(dry, boiling), max(dry, subcooled)) if oil else 0.0


@dataclass(frozen=True)
class _PartOfInflow(CompiledLink):
    stream: Inflow

    def senses(self) -> Sequence[str]:
        return self.stream.vapor, self.stream.sump

    def _prepare(self, layout: Layout, now: Any) -> None:
        if len(polynomial := layout.mixture.oil.heat_capacity_polynomial) > MOST_COEFFICIENTS:
            raise InputError(f"{self.name!r} takes an oil whose heat capacity has up to {MOST_COEFFICIENTS} terms.")
        feed = now.feed = _Feed(oil_heat_capacity=polynomial, composition=[1.0])
        layout.bind(feed, "mass_flow", f"{self.name}_demand", MASS_FLOW, self.stream.mass_flow)
        layout.bind(feed, "enthalpy", f"{self.name}_enthalpy", ENTHALPY, self.stream.enthalpy)
        layout.bind(feed, "oil_fraction", f"{self.name}_oil_fraction", FRACTION, self.stream.oil_fraction)

    def _structs(self, layout: Layout, now: Any) -> Sequence[Any]:
        return now.feed, *now.sensed, dew_on(layout, self.stream.vapor, self.stream.vapor)


@dataclass(frozen=True)
class _RefrigerantIn(_PartOfInflow):
    carries: ClassVar[Sequence[Carried]] = ("refrigerant",)

    def _prepare(self, layout: Layout, now: Any) -> None:
        super()._prepare(layout, now)
        given = self.stream.composition
        signals = layout.mixture.refrigerant.mass_fractions if given is None else given
        if not hasattr(signals, "__len__") or len(signals) != layout.n:
            raise InputError(f"The composition of {self.name!r} needs a mass fraction for each of {layout.species}.")
        if layout.n > 1:
            for slot, species, signal in zip(
                now.feed.slots("composition", layout.n), layout.species, signals, strict=True
            ):
                name = f"{self.name}_composition_{''.join(filter(str.isalnum, species))}"
                layout.bind(slot, "value", name, FRACTION, signal)
            layout.refusals.append((now.feed.slot("wrong_sum"), self._wrong_sum))
        elif checks.fraction("composition", signals[0]) != 1.0:
            raise InputError(f"{layout.mixture.refrigerant} has one species, so leave the composition out.")

    def _wrong_sum(self, value: float) -> str:
        return f"The composition of {self.name!r} adds up to {value - 1:g}, not 1. Set every species' share."

    def transfer(
        self, source: Port, target: Port, flow: Transfer, feed: _Feed, vapor: Port, sump: Port, dew: Dew
    ) -> None:
        mass_flow, total = feed.mass_flow * (1.0 - feed.oil_fraction), 0.0
        for i in range(MAX_SPECIES):
            total += feed.composition[i]
        feed.wrong_sum = 1.0 + total if mass_flow and abs(total - 1.0) > COMPOSITION_SLACK else 0.0
        for i in range(MAX_SPECIES):
            flow.refrigerant[i] = mass_flow * feed.composition[i] / total if mass_flow else 0.0
        in_oil = feed.oil_fraction * _oil_enthalpy(feed, vapor, sump, dew)
        flow.energy = feed.mass_flow * (feed.enthalpy - in_oil) if mass_flow else 0.0


@dataclass(frozen=True)
class _OilIn(_PartOfInflow):
    def transfer(
        self, source: Port, target: Port, flow: Transfer, feed: _Feed, vapor: Port, sump: Port, dew: Dew
    ) -> None:
        flow.oil = feed.mass_flow * feed.oil_fraction
        flow.energy = flow.oil * (feed.enthalpy if feed.oil_fraction == 1.0 else _oil_enthalpy(feed, vapor, sump, dew))


@dataclass(frozen=True)
class Outflow(Component):
    """A given stream to the outside: as much of the sump's liquid as holds its oil, and gas for the rest.

    Its inputs are `<name>_demand` and `<name>_oil_fraction`.
    """

    name: str = "outlet"
    _: KW_ONLY
    mass_flow: Signal
    """Of refrigerant and oil together, in kg/s."""
    oil_fraction: Signal = 0.0
    vapor: str = "vapor"
    sump: str = "sump"

    def declare(self, layout: Layout) -> None:
        explanation = f"{self.name!r} has drawn all the gas from {self.vapor!r}. Lower its flow or shorten the step."
        layout.limit(f"{self.vapor}_pressure", f"{self.vapor} empty", explanation, low=EMPTY_PRESSURE)

    def links(self) -> Sequence[Link]:
        return _GasOut(self.name, self.vapor, None, self), _LiquidOut(self.name, self.sump, None, self)


@dataclass(frozen=True)
class _PartOfOutflow(CompiledLink):
    stream: Outflow

    mass_flow: ClassVar[float]
    oil_fraction: ClassVar[float]

    def senses(self) -> Sequence[str]:
        return (self.stream.sump,)

    def _prepare(self, layout: Layout, now: Any) -> None:
        layout.bind(now, "mass_flow", f"{self.name}_demand", MASS_FLOW, self.stream.mass_flow)
        layout.bind(now, "oil_fraction", f"{self.name}_oil_fraction", FRACTION, self.stream.oil_fraction)


@dataclass(frozen=True)
class _GasOut(_PartOfOutflow):
    carries: ClassVar[Sequence[Carried]] = ("refrigerant",)

    def transfer(self, source: Port, target: Port, flow: Transfer, sump: Port) -> None:
        carry(flow, source, self.mass_flow * (1.0 - self.oil_fraction / sump.oil_fraction))


@dataclass(frozen=True)
class _LiquidOut(_PartOfOutflow):
    def transfer(self, source: Port, target: Port, flow: Transfer, sump: Port) -> None:
        carry(flow, source, self.mass_flow * self.oil_fraction / sump.oil_fraction)
