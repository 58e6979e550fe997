"""Simulate the emitted QASM at sizes that no statevector reaches. `docs/engine.md` gives the method."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby

import numpy as np

from runtime.engine.bitslice import logic_on_rows
from runtime.engine.branching import logic_of
from runtime.engine.exact import ExactRun, evolution_key, exact_cost
from runtime.engine.fallback import gate_by_gate_probabilities, gate_by_gate_seconds
from runtime.engine.jit import in_threads
from runtime.engine.operations import Unstructured, whole_gate
from runtime.engine.sampled import can_sample, sample_task
from runtime.engine.structure import Structure, find_structure
from runtime.errors import InputError
from runtime.qasm import Gate, Program, QasmError, read_program
from runtime.support.arrays import Bools
from runtime.support.console import Progress, silent
from runtime.tasks import Mapper, Outcome, Task, task_seed

__all__ = [
    "apply_logic",
    "exact_obstacle",
    "exact_seconds",
    "outcome_probabilities",
    "sample_exactly",
    "sample_paths",
    "sampled_obstacle",
]

MOST_SECONDS = 3600.0  # per job, by the rough cost


def outcome_probabilities(qasm: str, inputs: Mapping[str, float], source: str = "program") -> dict[str, float]:
    """The exact law of the measured bits, by bit string with bit 0 rightmost."""
    program, found = _checked(qasm, source, inputs)
    if isinstance(found, Unstructured):
        return gate_by_gate_probabilities(program, inputs)
    return ExactRun(found).probabilities()


def sample_exactly(tasks: Iterable[Task], progress: Progress = silent) -> Iterator[tuple[Task, Outcome]]:
    """Neighbouring tasks that differ only in their readout share one evolution."""

    def key(item: tuple[Task, Structure | Unstructured]) -> object:
        return evolution_key(item[1]) if isinstance(item[1], Structure) else item[0].id

    for _, group in groupby(((task, _checked(task.qasm, task.source, task.inputs)[1]) for task in tasks), key):
        batch = list(group)
        task, first = batch[0]
        if isinstance(first, Unstructured):
            law = outcome_probabilities(task.qasm, task.inputs, task.source)
            drawn = _random(task).multinomial(task.shots, np.array(list(law.values())) / sum(law.values()))
            yield task, Outcome({bits: count for bits, count in zip(law, drawn.tolist(), strict=True) if count})
            continue
        jobs = [(found, task.shots, _random(task)) for task, found in batch if isinstance(found, Structure)]
        for (task, _), counts in zip(batch, ExactRun(first, progress).sample(jobs), strict=True):
            yield task, Outcome(counts)


def sample_paths(
    tasks: Iterable[Task], mapper: Mapper = map, progress: Progress = silent
) -> Iterator[tuple[Task, Outcome]]:
    """The sampled engine. `mapper` runs its batches of paths; the default spreads them over this machine's cores."""
    for task in tasks:
        found = _analyse(task.qasm, task.source, task.inputs)[1]
        if obstacle := sampled_obstacle(task):
            raise InputError(obstacle)
        if isinstance(found, Structure) and can_sample(found):
            yield task, sample_task(found, task, in_threads if mapper is map else mapper, progress)
        else:
            yield from sample_exactly([task], progress)


def exact_seconds(task: Task) -> float:
    """A rough cost of the exact engine; infinite past its limits."""
    return _exact_seconds(*_analyse(task.qasm, task.source, task.inputs))


def exact_obstacle(task: Task) -> str | None:
    return _exact_obstacle(*_analyse(task.qasm, task.source, task.inputs))


def sampled_obstacle(task: Task) -> str | None:
    program, found = _analyse(task.qasm, task.source, task.inputs)
    return None if isinstance(found, Structure) and can_sample(found) else _exact_obstacle(program, found)


def apply_logic(gate: Gate, rows: Bools) -> Bools:
    """Apply a definition that is pure reversible logic to basis states, given as rows of its qubits' values."""
    try:
        logic = logic_of(whole_gate(gate))
    except Unstructured as error:
        raise QasmError(f"gate {gate.name}", error.line, error.cause) from None
    return logic_on_rows(logic, rows)


def _random(task: Task) -> np.random.Generator:
    return np.random.default_rng(task_seed(task))


def _checked(qasm: str, source: str, inputs: Mapping[str, float]) -> tuple[Program, Structure | Unstructured]:
    program, found = _analyse(qasm, source, inputs)
    if obstacle := _exact_obstacle(program, found):
        raise InputError(obstacle)
    return program, found


def _exact_seconds(program: Program, found: Structure | Unstructured) -> float:
    return exact_cost(found)[0] if isinstance(found, Structure) else gate_by_gate_seconds(program)


def _exact_obstacle(program: Program, found: Structure | Unstructured) -> str | None:
    seconds = _exact_seconds(program, found)
    if seconds <= MOST_SECONDS:
        return None
    if isinstance(found, Unstructured):
        size = f"{program.size:,} gates on {program.width:,} qubits are too many to simulate one by one"
        return f"{_not_established(program, found)}, and {size}"
    duration = "" if math.isinf(seconds) else f", about {seconds / 3600:,.0f} hours of work"
    return f"{program.source} has {exact_cost(found)[1]}{duration}"


def _not_established(program: Program, error: Unstructured) -> str:
    return f"{program.source}, line {error.line}: {error.cause}, so the engine cannot establish the program's structure"


def _analyse(qasm: str, source: str, inputs: Mapping[str, float]) -> tuple[Program, Structure | Unstructured]:
    program = _read(qasm, source)
    return program, _structure(program, tuple(inputs.items()))


@lru_cache(maxsize=24)
def _read(qasm: str, source: str) -> Program:
    program = read_program(qasm, source)
    if not program.measured:
        raise QasmError(source, qasm.count("\n"), "the program measures nothing. Run a file under programs/.")
    return program


@lru_cache(maxsize=64)
def _structure(program: Program, inputs: tuple[tuple[str, float], ...]) -> Structure | Unstructured:
    try:
        return find_structure(program, dict(inputs))
    except Unstructured as error:
        return error.with_traceback(None)
