"""The pieces of a circuit alone, against worked values, other libraries and CoolProp."""

import math

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PQ_INPUTS, AbstractState, PropsSI
from scipy.optimize import brentq

import refoil
from refoil.compiling.program import Call
from refoil.components.circuit.kernels import valves
from refoil.components.circuit.kernels.state import find_state
from refoil.components.circuit.kernels.structs import Cell, Face
from refoil.components.correlations import orifices, risers, tubes, void_fraction
from refoil.mixtures.medium import Medium

# R-410A at a dew point of 318.15 K, in a tube of 8.49 mm.
LIQUID, GAS, MU_LIQUID, MU_GAS, K_LIQUID, CP_LIQUID = 944.0, 120.38, 90.1e-6, 16e-6, 0.078, 2100.0
G, BORE, X = 400.0, 8.49e-3, 0.3
FLOW, RE, PR = G * math.pi / 4 * BORE**2, G * BORE / MU_LIQUID, MU_LIQUID * CP_LIQUID / K_LIQUID


def cell_at(refrigerant, oil, p, dryness):
    medium, cell = Medium(refoil.Mixture.load(refrigerant, oil)), Cell(volume=1.0, length=1.0, p=p, dryness=dryness)
    evaluate = Call(find_state, medium.record, medium.saturation_line, medium.oil_rich, cell)
    evaluate()
    return medium, cell, evaluate


def test_the_void_fraction_is_zivis():
    ours = void_fraction.void_fraction(X, LIQUID, GAS, void_fraction.zivi_slip(LIQUID, GAS))
    assert ours == pytest.approx(0.62848, abs=5e-6)
    assert ours == pytest.approx(fluids.Zivi(X, LIQUID, GAS))


@pytest.mark.parametrize("dryness", [0.1, 0.5, 0.9])
def test_a_cell_holds_zivis_share_of_gas(dryness):
    _, cell, _ = cell_at("R134a", "POE220", 1e6, dryness)
    liquid, gas = (PropsSI("D", "P", 1e6, "Q", quality, "R134a") for quality in (0, 1))
    assert cell.gas.share == pytest.approx(fluids.Zivi(cell.quality, liquid, gas), rel=1e-4)


@pytest.mark.parametrize(
    ("refrigerant", "oil", "p", "dryness"),
    [
        ("R134a", "POE220", 1e6, -0.5),
        ("R134a", "POE220", 2e5, 1.8),
        ("R290", "PAG68", 3.5e6, -0.2),
        *(("CO2", "POE68", 1e7, dryness) for dryness in (-1.0, 0.5, 2.5)),
    ],
)
def test_one_phase_in_a_cell_is_coolprops(refrigerant, oil, p, dryness):
    _, cell, _ = cell_at(refrigerant, oil, p, dryness)
    h = (cell.terms.energy + p) / cell.density
    assert cell.density == pytest.approx(PropsSI("D", "P", p, "H", h, refrigerant), rel=5e-3)
    assert cell.T == pytest.approx(PropsSI("T", "P", p, "H", h, refrigerant), abs=0.3)  # noqa: SIM300


@pytest.mark.parametrize("p", [4e5, 1.8e6])
@pytest.mark.parametrize("quality", [0.0, 0.5, 1.0])
def test_a_blend_in_a_cell_glides_and_fractionates_as_in_coolprop(p, quality):
    medium, cell, evaluate = cell_at("R407C", "POE32", p, 0.5)
    state = AbstractState("HEOS", "R407C.mix")
    state.update(PQ_INPUTS, p, quality)
    ratios = np.log(np.array(state.mole_fractions_liquid()) / medium.saturation_line.nominal[:3])
    cell.shift[:3] = ratios - ratios[-1]
    evaluate()
    masses = np.array(state.mole_fractions_vapor()) * [52.024, 120.0214, 102.032]
    assert cell.T_saturated == pytest.approx(state.T(), abs=0.7)  # the glide is 5 to 6 K
    assert cell.gas.w[:3] == pytest.approx(masses / masses.sum(), abs=0.01)


def test_friction_is_that_of_fluids():
    as_liquid, as_gas = (tubes.friction_gradient(G, BORE, *phase) for phase in ((LIQUID, MU_LIQUID), (GAS, MU_GAS)))
    assert as_liquid == pytest.approx(fluids.Blasius(RE) * G * G / (2 * LIQUID * BORE))
    assert tubes.friction_gradient(1.0, BORE, LIQUID, MU_LIQUID) == pytest.approx(32 * MU_LIQUID / (LIQUID * BORE**2))
    # fluids takes Colebrook's factor, which is 1 to 5 % above Blasius's here.
    theirs = fluids.Muller_Steinhagen_Heck(FLOW, X, LIQUID, GAS, MU_LIQUID, MU_GAS, BORE)
    assert tubes.two_phase_gradient(X, as_liquid, as_gas) == pytest.approx(theirs, rel=0.06)


def test_heat_transfer_is_that_of_ht():
    phase, petukhov = (G, BORE, MU_LIQUID, K_LIQUID, CP_LIQUID), (0.79 * math.log(RE) - 1.64) ** -2
    assert tubes.gnielinski(*phase) == pytest.approx(ht.turbulent_Gnielinski(RE, PR, petukhov) * K_LIQUID / BORE)
    all_liquid, pool = tubes.dittus_boelter(*phase), tubes.cooper_pool_boiling(3.0, 0.55, 0.0726)
    theirs = ht.condensation.Shah(FLOW, X, BORE, LIQUID, MU_LIQUID, K_LIQUID, CP_LIQUID, 0.55, 1.0)
    assert tubes.shah_condensation(all_liquid, X, 0.55) == pytest.approx(theirs)
    theirs = ht.Liu_Winterton(FLOW, X, BORE, LIQUID, GAS, MU_LIQUID, K_LIQUID, CP_LIQUID, 72.6, 0.55, 1.0, 3.0)
    assert tubes.liu_winterton_boiling(all_liquid, pool, X, RE, PR, LIQUID / GAS) == pytest.approx(theirs)


@pytest.mark.parametrize("rate", [10.0, 300.0, 1e7])
def test_a_cells_outside_has_the_effectiveness_of_a_stream_over_one_temperature(rate):
    overall = 1 / (1 / tubes.outside_conductance(500.0, rate, 200.0) + 1 / 200.0)
    assert overall == pytest.approx(rate * -math.expm1(-1 / (1 / 500.0 + 1 / 200.0) / rate))


@pytest.mark.parametrize(("flux", "grams"), [(250.0, 7.0), (150.0, 8.9), (100.0, 11.3), (60.0, 17.1)])
def test_a_riser_holds_the_worked_film(flux, grams):
    bore, gas, density, viscosity = 17.526e-3, 35.82, 1000.0, 0.01

    def excess(share):
        fall = risers.film_fall_speed(share, bore, density - gas, viscosity)
        drag = risers.film_drag_speed(share, bore, flux, gas, 12.5e-6, density, viscosity, fall, 1.0)
        return density * share * (drag - fall) - 0.01 * flux

    share = brentq(excess, 0.01, 0.08)
    assert 1e3 * density * share * math.pi / 4 * bore**2 == pytest.approx(grams, rel=0.01)


def test_gas_lifts_oil_from_jacobss_flux_on():
    wallis = [void_fraction.wallis_number(flux, 17.526e-3, 1000.0, 35.82) for flux in (50.0, 55.7, 60.0)]
    assert [risers.lifting(each) for each in wallis] == pytest.approx([0.0, 0.5, 1.0], abs=0.02)


def test_an_accumulators_hole_passes_the_worked_flow():
    assert orifices.accumulator_hole_flow(math.pi / 4 * 1.2e-3**2, 1145.3, 0.05, 814.0) == pytest.approx(1.17e-3, 5e-3)


@pytest.mark.parametrize(
    ("refrigerant", "oil", "high", "low", "kg_per_h"),
    [("R134a", "POE220", 1e6, 1e5, 3.730), ("R600a", "LAB5", 6e5, 6e4, 1.719)],
)
def test_a_capillary_passes_the_worked_flow(refrigerant, oil, high, low, kg_per_h):
    medium, cell, evaluate = cell_at(refrigerant, oil, high, -0.1)
    brentq(lambda dryness: setattr(cell, "dryness", dryness) or evaluate() or cell.T_saturated - cell.T - 5, -1, 0)
    cell.forward.liquid, area = 1.0, math.pi / 4 * 0.77e-3**2
    face, tube = Face(drop=high - low, laminar_rate=area), valves.Throttle(area=area, bore=0.77e-3, length=3.0)
    for _ in range(12):
        face.fill(capacity=math.inf, rate=face.guess)
        Call(valves.through_capillary, face, tube, cell, Cell(), medium.saturation_line)()
        Call(valves.close_face, face)()
    assert 3600 * face.guess == pytest.approx(kg_per_h, rel=0.01)
