"""An exception from a signal handler reaches the caller, wherever it lands."""

import gc
import signal
from dataclasses import dataclass

import numpy as np
import pytest

import refoil
from refoil.compiling import internals
from refoil.compiling.jit import compiled
from refoil.components import Flow, Link
from refoil.simulations import Scenario, Simulation, sweep

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="Windows has no timer signal")


@pytest.fixture(params=[TimeoutError, ValueError])
def timeout(request):
    """The solver takes a ValueError for a state that does not exist, and the cache an OSError for a full disk."""

    def handler(number, frame):
        raise request.param("time is up")

    previous = signal.signal(signal.SIGALRM, handler)
    yield request.param
    signal.setitimer(signal.ITIMER_REAL, 0)
    assert signal.signal(signal.SIGALRM, previous) is handler


def until_it_fires(delay, work):
    """Work until the timer has fired. If this returns, the exception was lost."""
    kept = []  # Python itself drops an exception in a finalizer, so none may run here, outside refoil
    gc.disable()
    try:
        signal.setitimer(signal.ITIMER_REAL, delay)
        while signal.getitimer(signal.ITIMER_REAL)[0]:
            kept.append(work())
        work()
    finally:
        gc.enable()


@pytest.mark.parametrize("kind", ["run", "step", "properties", "flash"])
def test_at_any_moment(kind, timeout):
    night = Scenario.example("off-cycle")
    mix, simulation, T = night.mixture, night.build(), np.linspace(280.0, 340.0, 200)
    work = {
        "run": lambda: night.build().run(600.0),
        "step": lambda: simulation.step(1.0),
        "properties": lambda: mix.viscosity(T, 0.35),
        "flash": lambda: mix.flash(oil_fraction=0.02, p=5e5, h=3e5),
    }[kind]
    work()
    for delay in np.random.default_rng(0).uniform(1e-4, 0.01, 40):
        with pytest.raises(timeout, match="time is up"):
            until_it_fires(delay, work)
    assert abs(simulation.step(1.0)["balance_refrigerant"]) < 1e-12


@dataclass(frozen=True)
class Alarm(Link):
    carries = ()

    def flow(self, source, target, now):
        if 284.0 < target.T < 284.5:
            signal.raise_signal(signal.SIGALRM)
        return Flow(0.0)


def test_in_a_users_link_and_in_a_sweep(timeout):
    night = Scenario.example("off-cycle")

    def build(power):
        return Simulation(night.mixture, [*night.build(heater_power=power).components, Alarm("alarm", None, "sump")])

    with pytest.raises(timeout, match="time is up"):
        build(40.0).run(3600.0)
    with pytest.raises(timeout, match="time is up"):
        sweep(build, {"power": [40.0, 50.0]}, duration=3600.0, workers=1, progress=False)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_in_a_finalizer(timeout):
    class Garbage:
        def __del__(self):
            signal.raise_signal(signal.SIGALRM)

    simulation = Scenario.example("off-cycle").build()
    with pytest.raises(timeout, match="time is up"):
        simulation.step(1.0, heater_power=lambda time: float(Garbage() is None))
    assert simulation.time == 0.0


def test_while_compiling(timeout, monkeypatch):
    def load(name):
        signal.raise_signal(signal.SIGALRM)

    monkeypatch.setattr(internals.cache, "load", load)
    halved = compiled(lambda x: 0.5 * x)
    with pytest.raises(timeout, match="time is up"):
        halved(1.0)
    assert halved(1.0) == 0.5


def test_a_handler_that_raises_nothing_changes_nothing():
    calls = []
    previous = signal.signal(signal.SIGALRM, lambda number, frame: calls.append(number))
    try:
        mix = refoil.Mixture.load("R-134a", "POE220")
        expected = mix.solubility(313.15, 8e5)
        until_it_fires(1e-3, lambda: mix.solubility(313.15, 8e5))
        assert (calls, mix.solubility(313.15, 8e5)) == ([signal.SIGALRM], expected)
    finally:
        signal.signal(signal.SIGALRM, previous)
