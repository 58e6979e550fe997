"""Which check each oracle's file gets."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from compiler.circuit.oracle import Oracle
from compiler.design import Design
from compiler.oracles.amplify import Amplify
from compiler.oracles.normal import LawLoader
from compiler.oracles.pooled import PooledDefaults
from compiler.verify import amplification, draws, phases, pooled, sums, tail
from compiler.verify.estimators import Judge
from compiler.verify.subject import Subject
from compiler.verify.verification import Check, attempt
from runtime.support.console import Progress
from runtime.support.meter import Meter

GateCheck = Callable[[Subject, Any], str]

# The other oracles are checked as part of those that call them.
_BY_STEM: dict[str, GateCheck] = {
    "loss_sum": sums.check_loss_sum,
    "group_loss": sums.check_group_loss,
    "tail": tail.check_tail,
    "zero_phase": amplification.check_zero_phase,
    "return_check": amplification.check_return,
    "direction_phase": phases.check_direction_phase,
    "inverse_qft": phases.check_inverse_qft,
}


def check_gates(judge: Judge, expected: Design, progress: Progress) -> Iterator[Check]:
    """What the text does, against the mathematics. These checks use no template."""
    contents = judge.case.contents
    is_pooled = isinstance(expected.tail.defaults, PooledDefaults)
    check_draws = pooled.check_draws if is_pooled else partial(draws.check_defaults, progress=progress)
    by_stem: dict[str, GateCheck] = _BY_STEM | {"defaults": check_draws}

    def check_oracle(oracle: Oracle, path: str) -> str:
        subject = contents.subject(oracle.stem, oracle.name, [1.0] * len(oracle.parameters))
        if isinstance(oracle, Amplify):
            return judge.check_amplify(contents.program(path))
        if isinstance(oracle, LawLoader):
            return draws.check_law(subject, oracle)
        return by_stem[oracle.stem](subject, oracle)

    def check_program(oracle: Any, path: str) -> str:
        return judge.check_program(contents.program(path), oracle)

    checked = [
        oracle for oracle in expected.oracles if oracle.stem in by_stem or isinstance(oracle, Amplify | LawLoader)
    ]
    work = [(oracle.stem, f"oracles/{oracle.stem}.qasm", partial(check_oracle, oracle)) for oracle in checked]
    work += [(program.name, program.path, partial(check_program, program)) for program in expected.estimator.programs]
    for name, path, check in Meter(progress, "Checking the gates", len(work)).over(work):
        yield attempt(name, partial(check, path), path)
