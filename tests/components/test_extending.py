"""Users' Python components beside the compiled ones."""

from dataclasses import dataclass, replace

import pytest

import refoil
from refoil.compiling.program import Call
from refoil.components import CarryOver, Compressor, Flow, Heater, HeatTransfer, Link, Restriction, Sump, ThermalMass
from refoil.components.compressor.kernels.body import LayerTerms
from refoil.components.network.layout import Layout, Term
from refoil.simulations import Scenario, Simulation
from refoil.simulations.solver.engine import build_layout


@pytest.fixture(scope="module")
def cycle():
    return Scenario.example("cycle").build(layers=4)


@pytest.mark.parametrize("name", ["cycle", "night-and-start", "startup", "driven-shell", "pressure-decay"])
def test_built_in_components_never_enter_python(name):
    simulation = Scenario.example(name).build()
    layout = build_layout(simulation.mixture, simulation.components)
    assert {type(step) for step in (*layout.first_steps, *layout.steps, *layout.result_steps)} == {Call}


@pytest.mark.parametrize("kind", [HeatTransfer, Heater, Restriction, Compressor])
def test_a_subclass_that_only_asks_its_parent_changes_nothing(cycle, kind):
    asked = []

    class Asking(kind):
        def flow(self, source, target, now):
            asked.append(self.name)
            return super().flow(source, target, now)

    def swapped(part):
        return Asking(**{k: v for k, v in vars(part).items() if (kind, k) != (Heater, "source")})

    parts = [swapped(part) if type(part) is kind else part for part in cycle.components]
    found, expected = (
        Simulation(cycle.mixture, each).step(20.0, heater_power=30.0) for each in (parts, cycle.components)
    )
    assert asked
    assert found == expected


def test_a_subclass_changes_the_flow_and_what_is_stored(cycle):
    @dataclass(frozen=True)
    class Aged(Heater):
        loss: float = 0.25

        def flow(self, source, target, now):
            return Flow((1 - self.loss) * super().flow(source, target, now).energy)

    class Doubled(ThermalMass):
        def stored(self, values, port, now):
            return [2 * amount for amount in super().stored(values, port, now)]

    parts = [Doubled("block", heat_capacity=1e3, T=300.0), Aged(target="block", power=80.0)]
    assert Simulation(cycle.mixture, parts).step(100.0)["block_temperature"] == pytest.approx(303.0)


def test_a_link_sees_the_ports_of_built_in_nodes(cycle):
    seen = {}

    @dataclass(frozen=True)
    class Spy(Link):
        def flow(self, source, target, now):
            seen.update(gas=source.fractions, liquid=target.fractions, oil=target.oil_fraction, p=source.p)
            seen.update(wet=source.condensate(source.T - 30.0).supersaturation)
            return Flow(0.0)

    out = Simulation(cycle.mixture, [*cycle.components, Spy("spy", "vapor", "sump")]).step(10.0)
    assert (seen["gas"], seen["p"]) == ([1.0], out["shell_pressure"])
    assert sum(seen["liquid"]) + seen["oil"] == pytest.approx(1.0)
    assert seen["wet"] > 0


def test_oil_sent_where_it_cannot_go_is_refused():
    start = Scenario.example("startup").build(outlet_height=0.07)
    parts = [replace(p, target="vapor") if isinstance(p, CarryOver) else p for p in start.components]
    with pytest.raises(refoil.InputError, match="gave a flow of oil"):
        Simulation(start.mixture, parts).run(60.0)
    with pytest.raises(refoil.InputError, match="Put it in a Shell"):
        Simulation(start.mixture, [Sump(oil_mass=1.0, area=0.01)])


def test_a_term_that_a_kernel_writes_cannot_go_undeclared(cycle):
    with pytest.raises(TypeError, match="foam_made"):
        Layout(cycle.mixture).terms_of(LayerTerms(), energy=Term([]))
