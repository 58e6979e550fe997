"""The engine beside general simulators on one program of 20 qubits, and our reader beside `openqasm3`.

`python -m benchmarks.speed`. Each contender runs in a process of its own. The others are timed from a loaded circuit
to one shot; the engine is timed from the text to the whole outcome law.
"""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from multiprocessing.connection import Connection

from benchmarks.publishing import markdown_table, publish
from compiler.build import build
from tests.books import ladder, skewed_4, two_loans

os.environ.setdefault("QDK_PYTHON_TELEMETRY", "none")

PATIENCE_SECONDS = 120
Prepared = Callable[[], object]


def on_engine(text: str, inputs: Mapping[str, float]) -> Prepared:
    from runtime.engine import outcome_probabilities

    with tempfile.TemporaryDirectory() as folder:  # Another program loads the compiled kernels first.
        other = build(two_loans(), folder)
        outcome_probabilities(other.read(other.manifest.jobs[0].program), other.manifest.jobs[0].inputs)
    return partial(outcome_probabilities, text, inputs)


def _qiskit_circuit(text: str, inputs: Mapping[str, float]):
    from runtime.backends.circuits import join, load_pieces
    from runtime.tasks import Accuracy, Task

    pieces = load_pieces(Task("job", "program", text, inputs, 1, 0, Accuracy(0, 0)))
    return join((piece.bind(inputs) for piece in pieces), pieces[0].circuit.copy_empty_like())


def on_aer(text: str, inputs: Mapping[str, float]) -> Prepared:
    from qiskit_aer import AerSimulator

    circuit = _qiskit_circuit(text, inputs)
    return lambda: AerSimulator(method="statevector").run(circuit, shots=1).result().get_counts()


def on_qdk(text: str, inputs: Mapping[str, float]) -> Prepared:
    import qdk
    from qdk.openqasm import ProgramType

    context = qdk.Context()
    context.import_openqasm(text, name="job", program_type=ProgramType.File)
    return partial(context.run, context.code.qasm_import.job, 1, *inputs.values())


def on_ddsim(text: str, inputs: Mapping[str, float]) -> Prepared:
    from mqt.core import load
    from mqt.ddsim import CircuitSimulator

    return partial(CircuitSimulator(load(_qiskit_circuit(text, inputs))).simulate, 1)


def with_reader(name: str, text: str) -> Prepared:
    import openqasm3

    from runtime.qasm.full import syntax_tree
    from runtime.qasm.quick import read_quickly

    readers = {"quick": partial(read_quickly, text, ""), "SLL": partial(syntax_tree, text, "")}
    return readers.get(name, partial(openqasm3.parse, text))


def _child(prepare: Callable[[], Prepared], pipe: Connection) -> None:
    work = prepare()
    pipe.send(None)
    start = time.perf_counter()
    work()
    pipe.send(time.perf_counter() - start)


def seconds(prepare: Callable[[], Prepared]) -> float | None:
    """None if it is still running when our patience ends."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(prepare, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(PATIENCE_SECONDS) else None
    finally:
        process.kill()


def race(title: str, contenders: Mapping[str, Callable[[], Prepared]]) -> str:
    """A table of times, and of their ratios to the first."""
    times = {}
    for name, prepare in contenders.items():
        times[name] = seconds(prepare)
        print(name, times[name], flush=True)
    ours = next(iter(times.values()))
    rows = [
        [name, f"{taken:.3g}", f"{taken / ours:,.0f}"]
        if taken
        else [name, f"over {PATIENCE_SECONDS}", f"over {PATIENCE_SECONDS / ours:,.0f}"]
        for name, taken in times.items()
    ]
    return markdown_table([title, "Seconds", "Ratio"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        bundle = build(skewed_4(), folder, grid_bits=4, optimize="qubits")
        job = bundle.manifest.jobs[0]
        size, program = bundle.manifest.programs[job.program], (bundle.read(job.program), job.inputs)
        large = build(ladder(1000), folder).read("programs/round_1.qasm")
    simulators = {"Tailshare's engine": on_engine, "Aer": on_aer, "QDK, sparse": on_qdk, "MQT DDSIM": on_ddsim}
    title = f"Round 1 of `skewed_4`: {size.qubits} qubits, {size.gates:,} gates"
    publish("speed", race(title, {name: partial(prepare, *program) for name, prepare in simulators.items()}))
    readers = {"Tailshare's quick reader": "quick", "`openqasm3` in SLL mode": "SLL", "`openqasm3.parse`": "default"}
    title = f"One program for 1,000 obligors: {large.count(chr(10)):,} lines"
    publish("readers", race(title, {name: partial(with_reader, key, large) for name, key in readers.items()}))


if __name__ == "__main__":
    main()
