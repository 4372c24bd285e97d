"""Simple nodes: metal, the surroundings, a source of gas, and oil on its way round the circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from types import SimpleNamespace
from typing import ClassVar, Literal

from refoil import checks
from refoil.checks import T_MAX
from refoil.compiling.structs import Slot, Struct
from refoil.components.elements.fill_kernels import Space, gas_at_pressure
from refoil.components.elements.fills import Fill
from refoil.components.network.component import Component
from refoil.components.network.inputs import PRESSURE, TEMPERATURE, Quantity, Signal
from refoil.components.network.layout import Layout, Site, Unknown
from refoil.components.network.lump import Lump
from refoil.components.network.ports import Port
from refoil.mixtures.kernels.dew import NEAR_DEW, condense, dew_temperature, new_dew
from refoil.mixtures.kernels.records import Record


@dataclass(frozen=True)
class ThermalMass(Lump):
    """Metal at one temperature, which starts at `T` K."""

    _: KW_ONLY
    heat_capacity: float
    """In J/K."""
    T: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive(heat_capacity="J/K")
        checks.temperature(f"T of {self.name!r}", self.T)

    def unknowns(self, species: int) -> Sequence[Unknown]:
        return [Unknown("T", self.T, scale=30.0, relative=0.0)]

    def stored(self, values: Sequence[float], port: Port, now: SimpleNamespace) -> Sequence[float]:
        port.T = values[0]
        return (self.heat_capacity * values[0],)

    def _connect(self, layout: Layout, port: Port, count: int) -> tuple[Sequence[Slot], Sequence[Slot], float]:
        if type(self) is not ThermalMass:
            return super()._connect(layout, port, count)
        return [port.slot("T")], [port.slot("T")], self.heat_capacity  # linear, so there is nothing to compute


@dataclass(frozen=True)
class OilHoldup(Lump):
    """Oil that has left the shell, with the refrigerant dissolved in it. It comes back as it left."""

    stores: ClassVar[Sequence[Literal["refrigerant", "oil", "energy"]]] = ("refrigerant", "oil", "energy")

    def unknowns(self, species: int) -> Sequence[Unknown]:
        masses = [Unknown(f"mass{i}", 0.0, scale=0.1) for i in range(species + 1)]
        return [*masses, Unknown("enthalpy", 0.0, scale=3e4)]

    def stored(self, values: Sequence[float], port: Port, now: SimpleNamespace) -> Sequence[float]:
        port.contents = values
        return values

    def _connect(self, layout: Layout, port: Port, count: int) -> tuple[Sequence[Slot], Sequence[Slot], float]:
        if type(self) is not OilHoldup:
            return super()._connect(layout, port, count)
        port.amounts = count
        return port.slots("held", count), port.slots("held", count), 1.0


@dataclass(frozen=True)
class Ambient(Component):
    """Surroundings at a given temperature, which give or take any heat."""

    temperature: Signal

    inputs: ClassVar[Mapping[str, Quantity]] = {"temperature": TEMPERATURE}

    def declare(self, layout: Layout) -> None:
        port = Port()
        layout.bind(port, "T", f"{self.name}_temperature", TEMPERATURE, self.temperature)
        rows = [*[None] * (layout.n + 1), {layout.outside[-1]: 1.0}]
        layout.add_site(self.name, Site(port, (), rows, is_boundary=True))


@dataclass(frozen=True)
class Reservoir(Component):
    """The rest of the system: gas of the nominal composition at a given pressure, which gives or takes any flow.

    The liquid that it supplies is the one in equilibrium with that gas at its dew point.
    """

    _: KW_ONLY
    pressure: Signal
    temperature: Signal = None
    """Of the gas that it supplies, in K, but never less than `superheat` above the dew point."""
    superheat: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive(or_zero=True, superheat="K")

    def declare(self, layout: Layout) -> None:
        fill = Fill(layout.medium)
        supply = _Supply(superheat=self.superheat, T_lowest=layout.mixture.refrigerant.T_lowest)
        layout.bind(supply, "pressure", f"{self.name}_pressure", PRESSURE, self.pressure)
        if self.temperature is not None:
            layout.bind(supply, "temperature", f"{self.name}_temperature", TEMPERATURE, self.temperature)
        layout.compute(_supply_gas, layout.medium.record, supply, fill.space, fill.port)
        layout.add_site(self.name, Site(fill.port, (), [{row: 1.0} for row in layout.outside], is_boundary=True))


class _Supply(Struct):
    pressure: float
    temperature: float
    superheat: float
    T_lowest: float
    found_for_temperature: float = -1.0


def _supply_gas(mix: Record, supply: _Supply, space: Space, port: Port) -> None:
    if port.p == supply.pressure and supply.found_for_temperature == supply.temperature:
        return
    for i in range(mix.n):
        space.densities[i] = space.nominal[i]
    dew_point = min(max(dew_temperature(mix, supply.pressure, space.nominal), supply.T_lowest), T_MAX)
    port.T, port.p = max(supply.temperature, dew_point + supply.superheat), supply.pressure
    gas_at_pressure(mix, space, port)
    last_drop = new_dew()
    condense(mix, last_drop, dew_point, supply.pressure, space.nominal, NEAR_DEW)
    port.liquid_share, port.liquid_h, port.liquid_density = 1.0, last_drop.h, 1.0 / last_drop.v
    for i in range(mix.n):
        port.liquid_w[i] = last_drop.w[i]
    port.p, supply.found_for_temperature = supply.pressure, supply.temperature
