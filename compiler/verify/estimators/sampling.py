"""The sampling estimator, and its controls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from compiler.estimators import Estimator
from compiler.estimators.problem import STATEVECTOR_QUBITS
from compiler.estimators.sampling import assemble
from compiler.planner.sampling import SamplingPlan
from compiler.programs.measured import MeasuredProgram
from compiler.programs.sampling import ControlProgram, OrderProgram
from compiler.verify.case import Case
from compiler.verify.estimators.judge import Judge
from compiler.verify.subject import Subject, bits_of, require
from runtime.bundle.manifest import Sampling
from runtime.engine.inspection import InspectedGate
from runtime.laws.budget import INTERVAL_SHARE
from runtime.laws.sampling import bernstein_radius
from runtime.qasm import Call, Gate, Program

_CERTAIN = 1 - 1e-9


class SamplingJudge(Judge):
    def __init__(self, case: Case, decoding: Sampling) -> None:
        stated, is_first = case.manifest.plan, case.contents.is_first_format
        ceiling = 1.0 if is_first else float(stated["probability_ceiling"])
        self.case, self._decoding = case, decoding
        self._plan = SamplingPlan(float(stated["probability_floor"]), ceiling, int(stated["shots"]))
        require(self._plan.shots > 0, "the plan has no shots")
        self.estimator = assemble(case.problem, self._plan, case.encoding)
        if is_first:
            self.estimator = _without_controls(self.estimator, self._plan)

    def check_plan(self) -> str:
        problem, plan, (least, most) = self.case.problem, self._plan, self.case.probability_range
        require(0 < plan.floor <= least * (1 + 1e-9), "the tail is rarer than the plan assumes")
        require(most <= plan.ceiling * (1 + 1e-9), "the tail is likelier than the plan assumes")
        settings, sigmas = problem.discretisation.model.portfolio.settings, problem.known.sigmas * self.case.unit
        require(plan.shots >= (settings.shots or 1), "it has fewer shots than its settings ask for")
        expected = plan.shots * least
        flagged = expected + special.ndtri((1 - INTERVAL_SHARE) * settings.delta) * np.sqrt(expected * (1 - least))
        radius = bernstein_radius(
            sigmas**2, problem.discretisation.exposures, flagged, settings.delta, len(sigmas)
        ).max()
        is_enough = radius + self.case.encoding.rounding <= problem.epsilon
        require(
            is_enough, f"its {plan.shots:,} shots give an error of {radius:.3g} at this delta, which misses epsilon"
        )
        return f"its {plan.shots:,} shots deliver epsilon and delta"

    def check_program(self, program: Program, oracle: MeasuredProgram) -> str:
        jobs = self.inputs_of(program)
        if isinstance(oracle, OrderProgram):
            return self._check_order(program)
        tail = self.case.contents.subject("tail")
        is_measured = list(program.measured) == tail.wires(*oracle.measured)
        require(is_measured, "it measures the wrong qubits, or in the wrong order")
        if isinstance(oracle, ControlProgram):
            return self._check_noise_controls(program, tail)
        for inputs in jobs:
            structure, _ = self.inspect(program, inputs)
            require(not structure.levels and not structure.grids, "it does more than apply tail")
        return "that it applies tail, and its measurements"

    def _check_order(self, program: Program) -> str:
        control = self._decoding.order_control
        require(control and not program.inputs, "it is not a control without inputs")
        assert control
        (outcome,) = _as_gate(program, {}).permute(np.zeros((1, program.width), dtype=bool))
        require(
            _ones(outcome[list(program.measured)]) == control.ones, "its outcome is not the one that decoding expects"
        )
        return "its one outcome"

    def _check_noise_controls(self, program: Program, tail: Subject) -> str:
        """The noise is then that of the sampling program's own gates."""
        calls = [(item.name, item.qubits) if isinstance(item, Call) else None for item in program.body]
        turns = [("ry", (qubit,)) for qubit in tail.wires(*self.estimator.tail.state)]
        is_turned = calls == [*turns, ("tail", tuple(range(program.width)))] and program.width <= STATEVECTOR_QUBITS
        require(is_turned, "it is not a turn of each rotated qubit and then tail")
        inputs = {job.id: job.inputs for job in self.case.manifest.jobs}
        for control in self._decoding.noise_controls:
            law = abs(_as_gate(program, inputs[control.job]).state()) ** 2
            (outcome,) = bits_of(np.array([law.argmax()]), program.width)
            is_expected = law.max() >= _CERTAIN and _ones(outcome[list(program.measured)]) == control.ones
            require(is_expected, f"job {control.job} is not certain to give the outcome that decoding expects")
        return f"the one outcome of each of {len(self._decoding.noise_controls)} jobs"


def _without_controls(estimator: Estimator, plan: SamplingPlan) -> Estimator:
    """As in the first format."""
    program, decoding = estimator.programs[0], estimator.decoding
    assert isinstance(decoding, Sampling)
    return replace(
        estimator,
        programs=[program],
        jobs=tuple(job for job in estimator.jobs if job.program == program.path),
        decoding=Sampling(decoding.bit_groups, decoding.bit_units, decoding.low, decoding.high, decoding.probability),
        plan={"probability_floor": plan.floor, "shots": plan.shots},
        settings={},
    )


def _as_gate(program: Program, inputs: Mapping[str, float]) -> InspectedGate:
    calls = tuple(item for item in program.body if isinstance(item, Call))
    require(len(calls) == len(program.body), "it has a loop")
    require(set(inputs) == set(program.inputs), "a job gives it other inputs than it declares")
    qubits = tuple(map(str, range(program.width)))
    return InspectedGate(
        Gate(program.source, program.inputs, qubits, calls, 1), map(inputs.__getitem__, program.inputs)
    )


def _ones(bits: Sequence[bool]) -> tuple[int, ...]:
    return tuple(place for place, bit in enumerate(bits) if bit)
