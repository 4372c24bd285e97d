"""A shell in a TESPy network: gas passes through it, and the charge that it holds is missing from the network."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from refoil import checks, signals
from refoil.components.network.inputs import Signal
from refoil.errors import InputError, RefoilError, SolverError, StateError
from refoil.simulations.simulation import Simulation

CHARGE_TOLERANCE = 1e-8  # share of the charge by which a solved network may miss its own
RESIDUAL_SCALE = 1e6  # TESPy's tolerance is absolute, and made for residuals in Pa and W
SAME_FLUID = 0.01  # share within which both programs must agree on the gas's density and its rise in enthalpy
DRY, WARM = 5.0, 45.0  # K of superheat at which they are compared
_DRIVEN = ("pressure", "mass_flow_in", "enthalpy_in")


class TespyCoupling:
    """Steps a shell, and solves a steady TESPy network again after each step. The error is of first order in the step.

    Args:
        network: With one degree of freedom left open for the charge to settle, usually the subcooling.
        shell: From `driven_shell(..., drive="pressure")`.
        passage: The network's `SimpleHeatExchanger` that stands for the shell. Its `Q` is set from here.
        charge: In the network and the shell together, in kg.
        inventory: Returns the kg of refrigerant in the network. The solver calls it often: let it only read the
            `val_SI` of `m`, `p` and `h` of the `connections`.
        connections: Those that `inventory` reads.
        mode, solve_options: For `Network.solve`.
    """

    @signals.watched
    def __init__(
        self,
        network: Any,
        shell: Simulation,
        *,
        passage: Any,
        charge: float,
        inventory: Callable[[], float],
        connections: Sequence[Any],
        mode: str = "design",
        **solve_options: Any,
    ) -> None:
        try:
            from tespy.components import SimpleHeatExchanger
            from tespy.tools import UserDefinedEquation
        except ImportError:
            raise RefoilError("Coupling needs TESPy. Install it with: pip install 'refoil[tespy]'") from None
        if not isinstance(shell, Simulation) or not set(_DRIVEN) <= set(shell.inputs):
            raise InputError(f'The shell must come from driven_shell(..., drive="pressure"), unlike {shell!r}.')
        if not isinstance(passage, SimpleHeatExchanger) or not network.conns["target"].eq(passage).any():
            raise InputError(f"The passage must be a SimpleHeatExchanger of this network, unlike {passage!r}.")
        self.network, self.shell, self.charge = network, shell, checks.positive("charge", charge, "kg")
        self._passage, self._inventory, self._options = passage, inventory, {"mode": mode, **solve_options}
        self._network_charge = self._heat = 0.0
        equation = UserDefinedEquation(
            f"charge outside {passage.label}",
            lambda ude: RESIDUAL_SCALE * (inventory() - self._network_charge) / self.charge,
            lambda ude: [variable for each in ude.conns for variable in (each.m, each.p, each.h)],
            conns=list(connections),
        )
        network.add_ude(equation)
        try:
            self._solve(self.charge - shell.values["total_charge"], 0.0)
            self._offset()
        except BaseException:
            network.del_ude(equation)
            raise

    @signals.watched
    def step(self, duration: float, /, **inputs: Signal) -> dict[str, float]:
        """Advance by `duration` s, with any further `inputs` of the shell. A failed step changes nothing.

        Returns the shell's outputs, the `network_charge` in kg, and the `network_heat` in W that the gas took up.
        """
        if taken := [name for name in _DRIVEN if name in inputs]:
            raise InputError(f"{taken[0]} comes from the network. Set it there.")
        inlet, before, settings = self._passage.inl[0], self.shell.snapshot(), (self._network_charge, self._heat)
        solution = {each: (each.m.val_SI, each.p.val_SI, each.h.val_SI) for each in self.network.conns["object"]}
        mass_flow, p, h = solution[inlet]
        h += self._offset()
        out = self.shell.step(duration, pressure=p, mass_flow_in=mass_flow, enthalpy_in=h, **inputs)
        # Refrigerant that the shell gives up joins the network as the entering gas is; the rest is heat.
        released = out["outlet_step_refrigerant"] - out["inlet_step_refrigerant"]
        heat = (out["outlet_step_energy"] - out["inlet_step_energy"] - released * h) / duration
        try:
            self._solve(self.charge - out["total_charge"], heat)
        except BaseException:
            self.shell.restore(before)
            self._go_back(solution, *settings)
            raise
        return out | {"network_charge": self._network_charge, "network_heat": heat}

    def _solve(self, network_charge: float, heat: float) -> None:
        if network_charge <= 0.0:
            raise StateError(
                f"The shell holds {self.charge - network_charge:.4g} kg, which leaves the network nothing of the "
                f"charge of {self.charge:g} kg. Raise the charge."
            )
        self._set(network_charge, heat)
        problem = f"At {self.shell.time:g} s, TESPy did not solve the network with {network_charge:.6g} kg in it"
        try:
            self.network.solve(**self._options)
        except Exception as error:  # TESPy's own errors share no base, and CoolProp's pass through
            raise SolverError(f"{problem}: {error}") from error
        # TESPy only logs a failure. Status 1 is a solution with a parameter beyond its physical limits.
        if self.network.status != 0:
            raise SolverError(f"{problem} (status {self.network.status}; see its log). Check the charge and the step.")
        if not abs((held := self._inventory()) - network_charge) <= CHARGE_TOLERANCE * self.charge:
            raise SolverError(f"{problem}: it holds {held:.9g} kg. List every connection that the inventory reads.")

    def _set(self, network_charge: float, heat: float) -> None:
        self._network_charge, self._heat = network_charge, heat
        units = self.network.units
        self._passage.set_attr(Q=units.ureg.Quantity(heat, "W").to(units.default["heat"]))

    def _go_back(self, solution: Mapping[Any, Sequence[float]], network_charge: float, heat: float) -> None:
        """Put the last solution back, from which the next step reads the gas and TESPy starts."""
        self._set(network_charge, heat)
        for connection, values in solution.items():
            for variable, value in zip((connection.m, connection.p, connection.h), values, strict=True):
                variable.val_SI = value
                variable.set_val0_from_SI(self.network.units)
                variable.set_val_from_SI(self.network.units)

    def _offset(self) -> float:
        """Return the J/kg by which refoil's enthalpy exceeds the network's, whose fluid may have another reference."""
        from tespy.tools.fluid_properties import h_mix_pT, v_mix_pT

        inlet, mixture = self._passage.inl[0], self.shell.mixture
        p, fluid = inlet.p.val_SI, (inlet.fluid_data, inlet.mixing_rule)
        dew = np.nan_to_num(mixture.dew_temperature(p, errors="nan"), nan=mixture.refrigerant.T_critical + 20.0)
        T = np.minimum(dew + np.array([DRY, WARM]), checks.T_MAX)
        ours = mixture.flash(oil_fraction=0.0, p=p, T=T)
        h, volume = (np.array([read(p, each, *fluid) for each in T.tolist()]) for read in (h_mix_pT, v_mix_pT))
        misses = np.abs([*(ours.density * volume - 1), np.ptp(ours.h) / np.ptp(h) - 1])
        if not misses.max() <= SAME_FLUID:
            raise InputError(
                f"The gas entering {self._passage.label!r} is not {mixture.refrigerant}: at {p:.4g} Pa, their "
                f"densities or heat capacities differ by {misses.max():.1%}. Give both the same fluid."
            )
        return float(ours.h[0] - h[0])
