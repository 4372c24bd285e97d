"""An adaptive implicit integrator: TR-BDF2 (Hosea and Shampine, Appl. Numer. Math. 20 (1996) 21) on conserved amounts.

scipy's integrators take neither algebraic equations nor a state that can be saved and restored to the bit. Here the
conserved amounts are advanced by the flows alone, so they balance to rounding however loosely Newton's method has
matched the unknowns to them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from refoil.checks import Array
from refoil.errors import RefoilError, SolverError
from refoil.simulations.solver.equations import Equations, Jacobian, Probe
from refoil.simulations.solver.matrices import Solve

DIAGONAL = 1 - math.sqrt(2) / 2
STAGE = 2 * DIAGONAL
WEIGHT = math.sqrt(2) / 4
ERROR_WEIGHTS = ((4 * WEIGHT - 1) / 3, -1 / 3, 2 * DIAGONAL / 3)

NEWTON_TOLERANCE = 0.03  # of the error allowed in a step
MOST_ITERATIONS = 10  # with one Jacobian, since a new one costs a dozen evaluations
MOST_JACOBIANS = 3  # in one solve
AFTER_A_JUMP = 25  # likewise: flows far from their new values gain only a factor of two with each, at any step
FAILURES_TO_SETTLE = 5  # in a row: what the last solve left unbalanced acts on shorter steps as a jump would
LONGEST_CHANGE = 0.7  # of an unknown's size, in one iteration
MOST_TIGHTENING = 10.0
FIRST_STEP = 1e-3  # s
SETTLING_STEP = 1e-4
SHORTEST_STEP = 1e-13


class State(NamedTuple):
    """All that the next step depends on. Nothing in it is ever changed in place."""

    time: float
    unknowns: Array
    amounts: Array
    """What each balance holds."""
    rates: Array
    """How fast the amounts change."""
    trend: Array
    """How fast the unknowns change, roughly."""
    step: float
    """The length to try next."""
    jacobian: Jacobian | None
    contraction: float
    """How well Newton's method last converged with that Jacobian."""
    unsettled: int
    """How many short implicit-Euler steps are still due, to find the rates after a jump."""
    patience: int = 0
    """How many steps to take in full before trying to `leap` again."""


class Diverged(Exception):
    """Newton's method failed; a shorter step may not."""


class Integrator:
    def __init__(self, equations: Equations, tolerance: float, set_time: Callable[[float], None]) -> None:
        self._equations, self._tolerance, self._set_time = equations, tolerance, set_time
        self._factored: tuple[Jacobian | None, float] = (None, 0.0)
        self._solve: Solve
        self._jacobian: Jacobian | None = None
        self._contraction = 1.0
        self._per_size = self._weights = self._newton_weights = self._negligible = equations.scale
        self._nonlinear_rates = np.isin(np.arange(equations.size), list(equations.guesses)).astype(float)
        self.last_probe: Probe | None = None
        """The last evaluation, if it was as good as at the state last returned."""

    def begin(self, time: float, probe: Probe) -> State:
        """Return the state that holds what the probe's unknowns store."""
        rates, trend = probe.flows * self._equations.differential, np.zeros(len(probe.unknowns))
        return State(time, probe.unknowns, probe.stored, rates, trend, FIRST_STEP, None, 1.0, 2)

    def after_jump(self, state: State, before: Probe, after: Probe) -> State:
        """Return the state after inputs jumped. If that only changes flows, the rates follow without settling."""
        change = after.flows - before.flows
        if (after.stored != before.stored).any() or change[self._equations.algebraic].any():
            return state._replace(unsettled=2, contraction=1.0)
        return state._replace(rates=state.rates + change)

    def _take_up(self, state: State) -> None:
        self._jacobian, self._contraction = state.jacobian, state.contraction
        per_size, weights = self._equations.weights(state.unknowns)
        self._per_size, self._weights = per_size, weights / self._tolerance
        self._newton_weights = self._weights + per_size * self._nonlinear_rates

    def leap(self, state: State, until: float) -> State | None:
        """Try a step that is short for the system, under constant inputs that may have jumped at its start.

        It is implicit Euler, which needs no rates at the start, raised to second order with the Jacobian; most often
        it costs one evaluation. None if the step is too long for that.
        """
        self._take_up(state)
        start, step = state.unknowns, until - state.time
        try:
            end, rates = self._newton(start + step * state.trend, state.amounts, step, until, final=True)
        except Diverged:
            return None
        assert self._jacobian is not None
        slopes, differential = self._jacobian.flows, self._equations.differential
        bend = (slopes @ (end - start)) * (0.5 * differential)
        error = self._solve(bend[: len(start)]) * step
        norm = np.abs(error * self._weights).max()
        if not norm < 1.0:
            return None
        amounts = state.amounts + step * (rates - bend - (slopes @ error) * differential)
        end -= error
        if norm > NEWTON_TOLERANCE:
            self.last_probe = None
        trend = (end - start) * (self._equations.controlled / step)
        return State(until, end, amounts, rates, trend, max(state.step, step), self._jacobian, self._contraction, 0, 0)

    def advance(self, state: State, until: float) -> State:
        """Take one step, of no more than the time that is left."""
        self._take_up(state)
        left, proposal, cause = until - state.time, state.step, None
        if state.unsettled:
            proposal = min(SETTLING_STEP, 0.01 * left, state.step)
        shrunk, failures = False, 0
        while proposal > SHORTEST_STEP or not shrunk:
            step = left if left <= 1.05 * proposal else min(proposal, 0.5 * left)
            time = until if step == left else state.time + step
            try:
                if state.unsettled:
                    return self._settle(state, step, time, shrunk)
                unknowns, amounts, rates, trend, error = self._try(state, step, time)
            except Diverged as failure:
                proposal, shrunk, cause, self._jacobian = 0.25 * step, True, failure.__cause__ or cause, None
                if (failures := failures + 1) == FAILURES_TO_SETTLE and not state.unsettled:
                    state, proposal = state._replace(unsettled=1), min(proposal, SETTLING_STEP)
                continue
            change = 0.85 * max(error, 1e-9) ** (-1 / 3)
            if error <= 1.0:
                best = step * min(change, 1.0 if shrunk else 6.0)
                following = max(best, proposal) if step < proposal and change > 1.0 else best
                return State(time, unknowns, amounts, rates, trend, following, self._jacobian, self._contraction, 0)
            proposal, shrunk = step * (max(change, 0.1) if error < math.inf else 0.1), True
        raise SolverError(
            f"The solver could not go on from {state.time:.6g} s: its steps shrank to nothing."
        ) from cause

    def _settle(self, state: State, step: float, time: float, shrunk: bool) -> State:
        equations, guess = self._equations, state.unknowns
        if equations.guesses and state.unsettled == 2:
            self._set_time(time)
            equations.terms(guess)
            guess = guess.copy()
            guess[list(equations.guesses)] = [rate() for rate in equations.guesses.values()]
            if np.abs((guess - state.unknowns) * self._newton_weights).max() > 0.2:
                self._jacobian = None
        self._contraction = 1.0
        unknowns, rates = self._newton(guess, state.amounts, step, time, True, AFTER_A_JUMP)
        due = 2 if shrunk else state.unsettled - 1
        following = 4.0 * step if shrunk else max(state.step, 4.0 * step)
        trend = np.zeros(len(unknowns))
        return State(time, unknowns, state.amounts + step * rates, rates, trend, following, self._jacobian, 1.0, due)

    def _try(self, state: State, step: float, time: float) -> tuple[Array, Array, Array, Array, float]:
        start, first, implicit = state.unknowns, state.rates, DIAGONAL * step
        controlled = self._equations.controlled
        guess = start + (STAGE * step) * state.trend
        middle, second = self._newton(guess, state.amounts + implicit * first, implicit, state.time + STAGE * step)
        known = state.amounts + (WEIGHT * step) * (first + second)
        moved = (middle - start) * controlled
        # The parabola through both, with the trend's slope at the start.
        guess = middle + (1 / STAGE**2 - 1) * moved + ((1 - 1 / STAGE) * step) * state.trend
        end, third = self._newton(guess, known, implicit, time, final=True)
        a, b, c = ERROR_WEIGHTS
        # Solving with Newton's matrix turns amounts into unknowns, and damps what is stiff.
        error = self._solve((a * first + b * second + c * third)[: len(start)])
        trend = ((end - start) * controlled * (2 - STAGE) - moved / STAGE) / ((1 - STAGE) * step)
        norm = step * float(np.abs(error * self._weights).max())
        # What shrinks manyfold in one step was solved too coarsely for what is left of it.
        tightening = self._equations.weights(end)[1] / (self._tolerance * self._weights + 1e-300)
        if (worst := float(tightening.max())) > MOST_TIGHTENING:
            norm = max(norm, worst)
        return end, known + implicit * third, third, trend, norm if norm >= 0.0 else math.inf

    def _newton(
        self, z: Array, known: Array, weight: float, time: float, final: bool = False, jacobians: int = MOST_JACOBIANS
    ) -> tuple[Array, Array]:
        """Solve stored(z) = known + weight flows(z). Return z and the flows.

        A Jacobian that is too stiff, from a flow that has since stopped, gives small changes however large the
        residual. So a `final` solution also needs each balance's residual to be small, or at least falling.
        """
        equations, size = self._equations, len(z)
        self._set_time(time)
        refreshed, iterations, previous, fallback = 0, 0, math.inf, z
        last_residual: Array | float = 0.0
        while True:
            (_, stored, flows), jacobian, is_fresh = self._linearize(z)
            if is_fresh:
                refreshed, iterations, previous = refreshed + 1, 0, math.inf
            self._factor(jacobian, weight)
            residual = (known - stored + weight * flows)[:size]
            change = self._solve(residual)
            norm = float(np.abs(change * self._newton_weights).max())
            iterations += 1
            if iterations > 1:
                self._contraction = max(0.3 * self._contraction, norm / previous)
            small = norm * min(2.0 * self._contraction, 1.0) < NEWTON_TOLERANCE and (iterations > 1 or norm < 3.0)
            residual = np.abs(residual)
            if small and (not final or refreshed > 1 or (residual <= self._negligible + 0.6 * last_residual).all()):
                self.last_probe = Probe(z, stored, flows) if norm < NEWTON_TOLERANCE and not is_fresh else None
                if iterations == 1:  # unmeasured, so trusted less each time
                    self._contraction = 1.2 * max(self._contraction, 0.01)
                return z + change, (flows + jacobian.flows @ change) * equations.differential

            outlook = norm * (norm / previous) ** max(MOST_ITERATIONS - iterations, 1) if iterations > 1 else 0.0 * norm
            if iterations > 2 if small else not outlook < NEWTON_TOLERANCE:
                if refreshed >= jacobians or (is_fresh and not norm < math.inf):
                    raise Diverged
                self._jacobian = None
                if not norm < previous:  # a Jacobian that was fresh may have led across a kink, an old one astray
                    z = z if small or (refreshed and norm < math.inf) else fallback
                    continue
            if norm > 1000.0:
                change *= min(1.0, LONGEST_CHANGE / float(np.abs(change * self._per_size * equations.controlled).max()))
            fallback, z, previous, last_residual = z, z + change, max(norm, 1e-300), residual

    def _factor(self, jacobian: Jacobian, weight: float) -> None:
        mantissa, exponent = math.frexp(weight)  # steps that differ by the clock's rounding share their factors
        weight = math.ldexp(round(mantissa * 2**26), exponent - 26)
        if self._factored[0] is not jacobian or self._factored[1] != weight:
            self._solve, self._factored = self._equations.factor(jacobian, weight), (jacobian, weight)
            rounding = np.where(self._equations.differential[: len(jacobian.capacity)], 1e-11, self._tolerance)
            self._negligible = self._tolerance * jacobian.capacity + rounding * weight * jacobian.conductance

    def _linearize(self, z: Array) -> tuple[Probe, Jacobian, bool]:
        """Return the balances at `z`, and a Jacobian with whether it is new."""
        equations = self._equations
        try:
            if self._jacobian is not None:
                return equations.probe(z), self._jacobian, False
            terms = equations.terms(z)
            self._jacobian, self._contraction = equations.differentiate(z, terms), 0.3
        except RefoilError:
            raise
        except (ValueError, ArithmeticError) as error:  # a trial state that does not exist
            raise Diverged from error
        return Probe(z, *equations.balance(terms)), self._jacobian, True
