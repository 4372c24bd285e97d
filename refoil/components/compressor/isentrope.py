"""Compiled: oil-free gas compressed at constant entropy."""

import math

from refoil.compiling.jit import compilable
from refoil.compiling.pointers import call
from refoil.mixtures.kernels.helmholtz import Fluid, FluidState


@compilable
def compress(fluid: Fluid, gas: FluidState, ratio: float) -> tuple[float, float]:
    """Take an evaluated gas to `ratio` times its pressure. Return the rise in J/kg and the ratio of the densities."""
    h, s, rho, wanted = gas.h, gas.s, gas.rho, gas.p * ratio
    for _ in range(40):  # Newton's method in ln T and ln rho, in which an ideal gas's isentrope is straight
        by_T, by_rho, thermal = gas.dp_dT * gas.T / gas.p, gas.dp_drho * gas.rho / gas.p, gas.dp_dT / gas.rho
        miss_s, miss_p = s - gas.s, math.log(wanted / gas.p)
        ln_rho = (gas.cv * miss_p - by_T * miss_s) / (gas.cv * by_rho + by_T * thermal)
        ln_T = (miss_s + thermal * ln_rho) / gas.cv
        damping = 1.0 / max(1.0, abs(ln_rho) * (1.0 if gas.rho < 1e3 else 2.0))
        gas.T, gas.rho = gas.T * math.exp(damping * ln_T), gas.rho * math.exp(damping * ln_rho)
        call(fluid.at_density, fluid, gas)
        if abs(ln_T) + abs(ln_rho) < 1e-7:
            return (gas.h - h) / gas.molar_mass, gas.rho / rho
    return math.nan, math.nan
