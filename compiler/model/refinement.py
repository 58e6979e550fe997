"""Trying methods, from the exact ones on, until the figures are sharp enough or the budget allows no better."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from compiler.model.factors import States
from compiler.model.figures import Figures, Question
from compiler.model.method import Law, Method
from compiler.model.methods import CELLS, FREQUENCIES, Methods
from compiler.model.quadrature import Proposal
from compiler.model.solution import Solution, solve
from runtime.support.meter import Meter

_TARGET = 2e-4  # of the CVaR, for the estimated error of a contribution
_SAMPLED_TARGET = 4e-4  # That estimate is several standard errors.
_HEADROOM = 1.3  # The reach is this many times the VaR.
_PILOT_STATES = (384, 3072)
_USEFUL_STATES = 6144  # A method that cannot afford to sample this many gives way to a rougher one.
_MOST_STATES = 200_000
_CONVERGENCE = 0.7  # Quasi-random errors fall about as this power of the number of states.

_Maker = Callable[[], tuple[Method, States] | None]


class Refinement:
    def __init__(self, methods: Methods, question: Question, spread: bool, meter: Meter) -> None:
        self._methods, self._question, self._spread, self._meter = methods, question, spread, meter
        self._largest, self._may_narrow = methods.parties.largest_loss, True
        if question.alpha is None:
            guess = float(max(question.threshold or 0, 0))
            self._reach = self._guess = int(guess) + 1
        else:
            guess = methods.scout.rough_var(question.alpha)
            self._guess = min(math.ceil(_HEADROOM * guess), self._largest) + 1
            self._reach = self._guess if methods.scout.chance_of_loss() > 1.5 * question.alpha else 1
        self._aim = methods.aim(guess)
        self._proposal = Proposal.around(self._aim.direction, self._aim.distance)
        self._listed = methods.listed(self._aim, self._reach)

    def figures(self) -> Figures:
        best = self._attempt(lambda: None) or self._approximated()
        return (self._resampled(best) if best.figures.states.sampled else best).figures

    @property
    def _span(self) -> int:
        return self._reach + self._question.band

    def _approximated(self) -> Solution:
        tried: list[Solution] = []
        for found in filter(None, self._approximations()):
            tried.append(found)
            if self._is_settled(found):
                break
        return min(tried, key=self._outlook)

    def _approximations(self) -> Iterator[Solution | None]:
        """More and more frequencies. The coarse lattice comes first for a lumpy book, and otherwise third."""
        turn = 0 if self._methods.grain(self._span).is_lumpy else 2
        may_gain = True
        for number, frequencies in enumerate(FREQUENCIES):
            if number == turn:
                yield from (self._attempt(partial(self._coarse, cells)) for cells in CELLS)
            if may_gain:
                yield (found := self._attempt(partial(self._smooth, frequencies, is_forced=number == 0)))
                may_gain = found is not None and not found.is_lost_in_noise

    def _exact(self) -> tuple[Method, States] | None:
        if self._listed is not None and (method := self._methods.exact(self._span, len(self._listed))):
            return method, self._listed
        if self._methods.book.factors.dimensions > 1 and (
            method := self._methods.exact(self._span, 4 * _USEFUL_STATES)
        ):
            return method, self._pilot(method)
        return None

    def _coarse(self, cells: tuple[int, int]) -> tuple[Method, States] | None:
        listed, is_line = self._listed, self._methods.book.factors.dimensions == 1
        if listed is not None and (is_line or len(listed) <= _USEFUL_STATES):
            method = self._methods.coarse(self._span, len(listed), cells)
            return (method, listed) if method else None
        method = None if is_line else self._methods.coarse(self._span, _USEFUL_STATES, cells)
        return (method, self._pilot(method)) if method else None

    def _smooth(self, frequencies: int, is_forced: bool) -> tuple[Method, States] | None:
        methods, is_line = self._methods, self._methods.book.factors.dimensions == 1
        method = methods.smooth(self._span, frequencies)
        listed = methods.listed(self._aim, self._span, method.frequency)
        if listed is not None and (methods.affords(method, len(listed)) or (is_forced and is_line)):
            return method, listed
        if is_forced or (not is_line and methods.affords(method, _USEFUL_STATES)):
            return method, self._pilot(method)
        return None

    def _pilot(self, method: Method) -> States:
        return self._proposal.states(np.clip(self._methods.budget / method.work / 4, *_PILOT_STATES))

    def _attempt(self, maker: _Maker) -> Solution | None:
        """Widen the reach until it holds the VaR, and narrow it while it is needlessly far."""
        alpha = self._question.alpha
        while made := self._exact() or maker():
            method, states = made
            law = self._law(method, states)
            if alpha is not None and law.outcomes is None:
                var = law.var(alpha) * method.step
                tighter = math.ceil(_HEADROOM * (var + 2 * method.step))
                if 1.05 * var >= self._reach and self._reach <= self._largest:
                    self._may_narrow &= self._reach < self._guess
                    self._reach = min(max(2 * self._reach, self._guess * self._may_narrow), self._largest + 1)
                    continue
                if self._may_narrow and method.approximations and tighter < self._reach / 1.5:
                    self._reach = self._guess = tighter
                    continue
            return solve(method, states, law, self._question, self._spread, self._meter)
        return None

    def _affordable_states(self, method: Method) -> float:
        return min(self._methods.budget / method.work, _MOST_STATES)

    def _foreseen_errors(self, found: Solution) -> tuple[float, float]:
        """Roughly, as shares of the CVaR: from the method, and from sampling as many states as it can afford."""
        growth, doubt = self._affordable_states(found.method) / len(found.figures.states), found.doubt
        sampling = doubt.sampling / max(growth, 1) ** _CONVERGENCE / 4
        return (doubt.astray + doubt.summing) / doubt.chance, sampling / doubt.chance

    def _outlook(self, found: Solution) -> float:
        if found.figures.tail is None and found.is_lost_in_noise:
            return 0.5  # That there is no tail to be seen is better than figures with hardly a right digit.
        return sum(self._foreseen_errors(found)) if found.figures.scatter else found.strain

    def _is_settled(self, found: Solution) -> bool:
        if found.figures.scatter:
            by_method, by_sampling = self._foreseen_errors(found)
            return by_method <= max(_TARGET, 2 * by_sampling)
        return found.strain <= _TARGET or not found.method.approximations

    def _resampled(self, found: Solution) -> Solution:
        """On more states, aimed by those before them."""
        method = found.method
        while found.strain > _SAMPLED_TARGET:
            states, most = found.figures.states, self._affordable_states(method)
            if most < 2 * len(states):
                break
            wanted = len(states) * min(found.strain / _SAMPLED_TARGET, 1e3) ** (1 / _CONVERGENCE)
            # A pilot's aim is rough, so it says little of how many states it will take.
            count = 4 * len(states) if len(states) <= _PILOT_STATES[1] < most / 16 else max(2 * wanted, 2 * len(states))
            self._proposal = self._proposal.fitted(states, found.figures.chances)
            states = self._proposal.states(most if 2 * count > most else count)
            found = solve(method, states, self._law(method, states), self._question, self._spread, self._meter)
        return found

    def _law(self, method: Method, states: States) -> Law:
        self._meter.total = self._meter.done + method.work * len(states)
        return method.law(states, self._meter)
