"""Where refrigerant and oil sit, and the links between those places."""

from refoil.components.circuit.parts import Accumulator, Coil, Line, OilSeparator, Receiver
from refoil.components.circuit.valves import (
    Capillary,
    CheckValve,
    ElectronicValve,
    Orifice,
    SolenoidValve,
    ThermostaticValve,
)
from refoil.components.compressor.bearings import JournalBearing, RollingBearing
from refoil.components.compressor.compression import Compressor
from refoil.components.compressor.hermetic import HermeticCompressor
from refoil.components.compressor.liquid import Effects, OilFilm, Sump
from refoil.components.compressor.maps.sheet import CompressorMap
from refoil.components.compressor.shell import Shell, Wall
from refoil.components.elements.feeds import Inflow, Outflow
from refoil.components.elements.flows import CarryOver, FloodBack, GasFlow, OilReturn, OpenPort, Restriction, Suction
from refoil.components.elements.heat import Heater, HeatTransfer, Thermostat
from refoil.components.elements.nodes import Ambient, OilHoldup, Reservoir, ThermalMass
from refoil.components.elements.vapor_space import VaporSpace
from refoil.components.network.inputs import Input, Quantity, Series
from refoil.components.network.layout import Unknown
from refoil.components.network.link import Link
from refoil.components.network.lump import Lump
from refoil.components.network.ports import Flow, Port

__all__ = [
    "Accumulator",
    "Ambient",
    "Capillary",
    "CarryOver",
    "CheckValve",
    "Coil",
    "Compressor",
    "CompressorMap",
    "Effects",
    "ElectronicValve",
    "FloodBack",
    "Flow",
    "GasFlow",
    "HeatTransfer",
    "Heater",
    "HermeticCompressor",
    "Inflow",
    "Input",
    "JournalBearing",
    "Line",
    "Link",
    "Lump",
    "OilFilm",
    "OilHoldup",
    "OilReturn",
    "OilSeparator",
    "OpenPort",
    "Orifice",
    "Outflow",
    "Port",
    "Quantity",
    "Receiver",
    "Reservoir",
    "Restriction",
    "RollingBearing",
    "Series",
    "Shell",
    "SolenoidValve",
    "Suction",
    "Sump",
    "ThermalMass",
    "Thermostat",
    "ThermostaticValve",
    "Unknown",
    "VaporSpace",
    "Wall",
]
