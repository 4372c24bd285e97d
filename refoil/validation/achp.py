"""The sample 3-ton air conditioner of ACHP (Bell et al., Purdue University), with dry air, in steady operation."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from refoil.checks import Array
from refoil.components import Coil, CompressorMap, ElectronicValve, HermeticCompressor, Line
from refoil.mixtures.mixture import Mixture
from refoil.simulations.scenarios.circuits import circuit
from refoil.simulations.simulation import Simulation
from refoil.validation.report import Case, Verdict, near

TITLE = "ACHP: a 3-ton R-410A air conditioner (another model, not a measurement)"
NOTE = (
    "ACHP is a steady moving-boundary model without oil. Both models use Zivi's void fraction and Shah's condensation, "
    "so agreement shows a sound implementation. refoil's machine has 1.2 kg of an ISO 32 ester, and is charged to each "
    "subcooling. The last case is the change in subcooling at one charge."
)
OUTDOORS = 308.15  # K
# ACHP's subcooling in K, charge in kg, condenser pressure in Pa and gross capacity in W.
TABLE = np.array(
    [
        (1.0, 1.67347, 2581549.0, 9694.12),
        (4.0, 1.8233, 2611692.0, 9869.22),
        (7.0, 2.04269, 2670316.0, 9998.56),
        (10.0, 2.33743, 2785487.0, 10053.0),
        (14.0, 2.68825, 3022143.0, 10026.2),
    ]
)
MAP = CompressorMap(
    mass_flow=(217.3163128, 5.094492028, -0.593170311, 0.0438, -0.0214, 0.0104, 7.9e-5, -5.73e-5, 1.79e-4, -8.08e-5),
    power=(
        *(-561.3615705, -15.62601841, 46.92506685, -0.217949552, 0.435062616),
        *(-0.442400826, 2.25e-4, 2.37e-3, -3.32e-3, 2.5e-3),
    ),
    temperature_unit="degF",
    mass_flow_unit="lb/h",
    power_unit="W",
    superheat=11.11,
    suction_range=(255.0, 290.0),  # ACHP gives no envelope; this is a usual one
    discharge_range=(300.0, 338.0),
)
IN_SHELL = 0.8  # kg, a first guess


def air_conditioner(charge: float, cells: int = Coil.cells, **options: Any) -> Simulation:
    compressor = HermeticCompressor(oil_mass=1.2, shell_volume=5e-3, sump_area=0.018, map=MAP, heat_share=0.0)
    outdoor: dict[str, Any] = {"length": 18.016, "conductance": 5005.1, "capacity_rate": 2068.6}
    indoor: dict[str, Any] = {"length": 8.6784, "conductance": 2293.5, "capacity_rate": 673.7, "T_inlet": 297.039}
    parts = [
        Coil("condenser", bore=8.49e-3, circuits=3, cells=cells, **outdoor),
        Line("liquid_line", bore=7.986e-3, length=7.6, conductance=0.0),
        ElectronicValve("valve", area=3e-6, superheat=5.0, sensor="evaporator"),
        Coil("evaporator", bore=8.49e-3, circuits=5, cells=cells, **indoor),
        Line("suction_line", bore=17.526e-3, length=7.6, conductance=0.0),
    ]
    return circuit(Mixture.load("R-410A", "POE32"), compressor, parts, charge=charge, T_ambient=OUTDOORS, **options)


def _steady(charge: float, cells: int = Coil.cells) -> Array:
    """Return the subcooling, and then what the table's other columns hold."""
    state = air_conditioner(charge, cells, start="running").values
    outside = charge - sum(state[f"{place}_refrigerant_mass"] for place in ("vapor", "sump", "film"))
    return np.array([state["condenser_subcooling"], outside, state["condenser_pressure"], state["evaporator_duty"]])


def cases() -> Iterator[Case]:
    for row in TABLE[1:4]:
        first = _steady(row[1] + IN_SHELL)
        second = _steady(2 * row[1] + IN_SHELL - np.interp(first[0], *TABLE.T[:2]))
        ours = first + (second - first) * (row[0] - first[0]) / (second[0] - first[0])
        for k, name, share, scale, style in (
            (1, "Charge outside the shell", 0.05, 1.0, "{:.3f} kg"),
            (2, "Condenser pressure", 0.025, 1e-5, "{:.2f} bar"),
            (3, "Capacity", 0.04, 1e-3, "{:.2f} kW"),
        ):
            label, theirs = f"{name}, {row[0]:g} K subcooled", scale * row[k]
            yield near(label, "implementation", theirs, scale * ours[k], share * theirs, style)

    coarse, fine = np.abs(np.diff([_steady(TABLE[2, 1] + IN_SHELL, cells)[0] for cells in (8, 16, 32)]))
    verdict: Verdict = "pass" if fine <= 0.5 * coarse else "FAIL"
    result = f"{coarse:.2f}, then {fine:.2f} K"
    yield Case("Change from 8 to 16 to 32 cells", "none", result, "halving", "implementation", verdict, fine)
