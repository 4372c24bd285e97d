"""Equilibrium of one liquid with oil-free vapor, without regard to a second liquid.

With `vapor_fixed` the vapor keeps its composition and the liquid's split follows; otherwise the reverse.
"""

import math

from refoil.checks import P_MAX
from refoil.compiling.jit import compilable
from refoil.compiling.pointers import call
from refoil.mixtures.kernels.liquid import evaluate, set_split
from refoil.mixtures.kernels.records import COLUMNS, LN_PSAT, V_POYNTING, R, Record
from refoil.mixtures.kernels.roots import advance, begin, exhausted

TOLERANCE = 1e-11


@compilable
def match_vapor(mix: Record, liquid: Record, vapor: Record) -> None:
    """Give both phases the nominal split, and the vapor the liquid's temperature."""
    set_split(mix, liquid, mix.nominal)
    vapor.T = liquid.T
    for i in range(mix.n):
        vapor.x[i] = mix.nominal[i]
        for j in range(COLUMNS):
            vapor.pure[i, j] = liquid.pure[i, j]
    vapor.p = -1.0


@compilable
def supersaturation(mix: Record, liquid: Record, vapor: Record, w: float, oil: float, vapor_fixed: bool) -> float:
    """Return ln(liquid fugacity / vapor fugacity) at the liquid's pressure, once it is the same for all species."""
    n = mix.n
    result = math.nan
    for sweep in range(200):
        if sweep == 0 or vapor_fixed:
            evaluate(mix, liquid, w, oil)
        if vapor.p != liquid.p or (n > 1 and not vapor_fixed):
            vapor.p = liquid.p
            call(mix.vapor, mix, vapor)
        if not liquid.dense:
            return math.inf
        if n == 1:
            return float(math.log(liquid.x[0]) + liquid.ln_k[0] - vapor.ln_k[0])
        fixed, free = (vapor.x, liquid.split) if vapor_fixed else (liquid.split, vapor.x)
        sign = -1.0 if vapor_fixed else 1.0
        total = dissolved = change = 0.0
        for i in range(n):
            total += fixed[i] * math.exp(sign * (liquid.ln_k[i] - vapor.ln_k[i]))
            dissolved += liquid.x[i]
        for i in range(n):
            share = fixed[i] * math.exp(sign * (liquid.ln_k[i] - vapor.ln_k[i])) / total
            change += abs(share - free[i])
            free[i] = share
        result = math.log(dissolved) + sign * math.log(total)
        if change < TOLERANCE:
            break
    return result


@compilable
def _condensed(mix: Record, vapor: Record) -> bool:
    """Say whether the only root that an equation of state found for the vapor is a liquid."""
    return bool(vapor.dense != 0 and mix.T_critical > vapor.T)


@compilable
def bubble_point(mix: Record, liquid: Record, vapor: Record, w: float, vapor_fixed: bool) -> float:
    """Return the bubble pressure at the liquid's temperature, or NaN. Both states are left at the solution."""
    ln_psat = moles = 0.0
    for i in range(mix.n):
        ln_psat += mix.nominal[i] * liquid.pure[i, LN_PSAT]
        moles += mix.nominal[i] * mix.molar_mass[i]
    moles = w / moles
    raoult = ln_psat + math.log(moles / (moles + (1.0 - w) / mix.molar_mass[mix.n]))
    search = begin(min(raoult - 0.3 * (1.0 - w), math.log(mix.p_critical)), raoult - 20.0, math.log(P_MAX), 0.8)
    for _ in range(100):
        liquid.p = math.exp(search[0])
        residual = -supersaturation(mix, liquid, vapor, w, 1.0 - w, vapor_fixed)
        if _condensed(mix, vapor):
            residual = math.inf
        if math.isnan(search[3]):  # the first slope is the difference in volume between vapor and liquid
            slope = max(vapor.Z - liquid.p * liquid.pure[0, V_POYNTING] / (R * liquid.T), 0.1)
            search = begin(search[0], search[1], search[2], slope)
        error = abs(residual * search[4])  # of the next secant step, roughly
        if abs(residual) >= TOLERANCE:
            search = advance(search, residual, 0.25 if search[0] > ln_psat - 0.7 else 3.0)
        if abs(residual) < TOLERANCE or (mix.n == 1 and error < 1e-9 and abs(residual) < 1e-6 * search[5] ** 3):
            liquid.p = math.exp(search[0])
            # Supercritical refrigerant is trivially in equilibrium with itself.
            return math.nan if w == 1.0 and mix.T_critical < liquid.T else float(liquid.p)
        if exhausted(search):
            break
    return math.nan


@compilable
def saturate(mix: Record, liquid: Record, vapor: Record, lowest: float, highest: float, vapor_fixed: bool) -> float:
    """Return the w between the limits that is saturated at the liquid's T and p, or NaN."""
    at_limit = supersaturation(mix, liquid, vapor, highest, 1.0 - highest, vapor_fixed)
    if _condensed(mix, vapor):
        return math.nan
    if abs(at_limit) < 10.0 * TOLERANCE and not (highest == 1.0 and vapor.dense):
        return highest
    if at_limit < 0.0 and (highest < 1.0 or mix.T_critical > liquid.T):
        return math.nan
    low = math.log(lowest / (1.0 - lowest)) if lowest > 0.0 else -80.0
    high = math.log(highest / (1.0 - highest)) if highest < 1.0 else 14.0
    search = begin(min(max(-3.0, low + 0.01), high - 0.01), low, high, 0.7)
    for _ in range(200):
        ratio = math.exp(search[0])
        residual = supersaturation(mix, liquid, vapor, ratio, 1.0, vapor_fixed)
        if abs(residual) < TOLERANCE:
            return ratio / (1.0 + ratio)
        search = advance(search, residual, 5.0 if residual > 0.0 else 0.5)
        if exhausted(search):
            break
    return math.nan
