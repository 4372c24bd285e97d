"""Fugacities of one phase, from the kernels derived from an activity model or an equation of state."""

import math

from refoil.compiling.jit import compilable
from refoil.compiling.pointers import call
from refoil.mixtures.kernels.records import LN_F0, LN_PSAT, V_POYNTING, R, Record


@compilable
def _partial_molar(mix: Record, s: Record, common: float) -> None:
    """Set ln_k to the partial molar values of the model's expression, plus `common`."""
    call(mix.potentials, mix, s)
    common += s.energy
    for i in range(mix.n + 1):
        common -= s.x[i] * s.d_energy_dx[i]
    for i in range(mix.n + 1):
        s.ln_k[i] = common + s.d_energy_dx[i]


def activity_liquid(mix: Record, s: Record) -> None:
    _partial_molar(mix, s, 0.0)
    for i in range(mix.n):
        s.ln_k[i] += s.pure[i, LN_F0] + s.pure[i, V_POYNTING] * s.p / (R * s.T)
    s.h_mix = -R * s.T * s.T * s.d_energy_dT
    s.s_mix = s.h_mix / s.T - R * s.energy
    s.dense = 1


@compilable
def _find_root(mix: Record, s: Record, packing: float, liquid: bool) -> bool:
    """Find the density on one branch of the isotherm; if the branch ends short of the pressure, stop at its end."""
    target = s.p / (R * s.T)
    low, high = 0.0, mix.highest_packing
    for _ in range(80):
        s.rho = packing / s.covolume
        call(mix.isotherm, mix, s)
        excess = s.rho * s.Z - target
        stable = s.stiffness > 0.0
        if (excess < 0.0) if stable else liquid:
            low = packing
        else:
            high = packing
        slope = s.stiffness / s.covolume
        # Newton's step for (p - target) (1 - packing), which stays straight near a cubic's pole.
        step = -excess / max(slope - excess / (1.0 - packing), 0.3 * slope)
        if stable and abs(step) <= 1e-7 * packing:
            s.packing = packing + step
            s.rho = s.packing / s.covolume
            s.Z = target / s.rho
            return True
        if high - low < 1e-10 * high:
            break
        packing = packing + step if stable and low < packing + step < high else 0.5 * (low + high)
    s.packing = packing
    return False


@compilable
def _finish(mix: Record, s: Record) -> None:
    _partial_molar(mix, s, s.Z - 1.0 + math.log(s.rho * R * s.T))
    s.dense = 1 if s.packing > mix.dense_packing else 0


@compilable
def _moved_root(s: Record) -> float:
    """Return the state's last packing fraction, moved along the isotherm toward its present pressure."""
    change = (s.p / (R * s.T * s.rho) - s.Z) / s.stiffness
    return float(
        s.packing * (1.0 + change) if abs(change) < 0.002 or (abs(change) < 0.3 and not s.dense) else s.packing
    )


def eos_liquid(mix: Record, s: Record) -> None:
    call(mix.prepare, mix, s)
    found = _find_root(mix, s, _moved_root(s) if s.dense else mix.liquid_packing, True)
    if found and s.dense and s.packing < mix.dense_packing:  # the last state was a poor start
        found = _find_root(mix, s, mix.liquid_packing, True)
    _finish(mix, s)
    if not found:
        s.dense = 0
    s.h_mix = R * s.T * (s.Z - 1.0 - s.T * s.d_energy_dT)
    s.s_mix = -R * (s.energy + s.T * s.d_energy_dT + math.log(s.rho * R * s.T))
    s.v_model = 1.0 / s.rho


def eos_vapor(mix: Record, s: Record) -> None:
    call(mix.prepare, mix, s)
    ideal = s.p * s.covolume / (R * s.T)
    # The last root makes a close start, as long as it stays on the gas branch.
    is_near = s.Z > 0.6 and s.stiffness > 0.3 and s.dense == 0 and abs(ideal / (s.Z * s.packing) - 1.0) < 0.1
    start = _moved_root(s) if is_near else ideal
    found = _find_root(mix, s, min(start, mix.dense_packing), False)
    _finish(mix, s)
    # An equation of state may still condense a little above the true critical temperature: take its stable root.
    doubtful = mix.n == 1 and 1.0 <= s.T / mix.T_critical < 1.06 and math.log(s.p) > s.pure[0, LN_PSAT] - 0.15
    if doubtful or (not found and mix.T_critical <= s.T):
        gas, packing = s.ln_k[0], s.packing
        condenses = _find_root(mix, s, mix.liquid_packing, True)
        _finish(mix, s)
        if found and (not condenses or gas < s.ln_k[0]):
            _find_root(mix, s, packing, False)
            _finish(mix, s)
    elif not found:  # past the spinodal: hold the fugacity coefficient
        for i in range(mix.n):
            s.ln_k[i] += math.log(s.p / (s.rho * s.Z * R * s.T))
