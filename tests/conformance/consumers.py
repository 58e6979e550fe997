"""Other people's OpenQASM and QIR simulators. Each runs a file unchanged and answers in its own bit order."""

import gc
import math
import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import pytest

from runtime.qasm import read_program

SEED = 11
FORMS = ("bundle", "bound", "flat", "braket", "braket-basic", "qir", "qasm2", "pennylane")


@cache
def _in_qiskit(text, form):
    from qiskit import qasm2, qasm3

    return {"flat": qasm3.loads_experimental, "qasm2": qasm2.loads}.get(form, qasm3.loads)(text)


def _sampled(circuit, shots):
    from qiskit_aer import AerSimulator

    method = (
        "matrix_product_state" if len({qubit for step in circuit.data for qubit in step.qubits}) > 20 else "automatic"
    )
    counts = AerSimulator(method=method, seed_simulator=SEED).run(circuit, shots=shots).result().get_counts()
    return {bits.replace(" ", ""): count for bits, count in counts.items()}


def on_aer(text, form, inputs, shots):
    from qiskit import transpile
    from qiskit.transpiler.passes import UnrollForLoops

    circuit = _in_qiskit(text, form)
    if form == "bundle":  # With a loop left in, Aer would evolve each shot on its own.
        circuit = UnrollForLoops()(circuit)
        counters = {p.name: 0 for p in circuit.parameters if p.name.startswith("_loop")}  # left over by Qiskit 2.1
        circuit = circuit.assign_parameters({**counters, **inputs}, strict=False)
    return _sampled(transpile(circuit, basis_gates=["u", "cx"], optimization_level=0), shots)


@cache
def _heron():
    return pytest.importorskip("qiskit_ibm_runtime.fake_provider").FakeKingston().target


def for_heron(text, form):
    from qiskit import transpile

    return transpile(_in_qiskit(text, form), target=_heron(), optimization_level=1, seed_transpiler=SEED)


def on_heron(text, form, inputs, shots):
    """Mapped to the device's gates and coupling, and run without its noise."""
    from qiskit import QuantumCircuit

    mapped = for_heron(text, form)
    circuit = QuantumCircuit(list(dict.fromkeys(qubit for step in mapped.data for qubit in step.qubits)), *mapped.cregs)
    for step in mapped.data:
        circuit.append(step, copy=False)
    return _sampled(circuit, shots)


def freed_on_this_thread(function):
    """The QDK's objects complain if they are collected later, on one of Aer's threads."""

    def wrapper(*arguments):
        result = function(*arguments)
        gc.collect()
        return result

    return wrapper


@freed_on_this_thread
def on_qdk(text, form, inputs, shots):
    qdk = pytest.importorskip("qdk")
    from qdk.openqasm import ProgramType
    from qdk.simulation import run_qir

    if form == "qir":
        results = run_qir(text, shots=shots, type="cpu", seed=SEED)
    else:
        context = qdk.Context()
        context.import_openqasm(text, name="job", program_type=ProgramType.File)
        results = context.run(context.code.qasm_import.job, shots, *_in_order(text, inputs), seed=SEED)
    registers = (result if isinstance(result, list) else [result] for result in results)
    return Counter("".join("01"[bit == qdk.Result.One] for bit in register) for register in registers)


@freed_on_this_thread
def qdk_law(text, inputs):
    """The exact law, with bit 0 rightmost, from the QDK's state before the measurements."""
    qdk = pytest.importorskip("qdk")
    from qdk.openqasm import ProgramType

    program, context = read_program(text), qdk.Context()
    context.import_openqasm(
        re.sub(r"(?m)^(bit|.* measure ).*", "", text), name="job", program_type=ProgramType.Operation
    )
    registers = [f"all[{span[0]}..{span[-1]}]" for span in program.registers.values()]
    arguments = ", ".join([*map(repr, _in_order(text, inputs)), *registers])
    context.eval(f"use all = Qubit[{program.width}]; job({arguments});")
    state, law = context.dump_machine(), Counter()
    for index in state:
        digits = format(index, f"0{state.qubit_count}b")
        law["".join(digits[qubit] for qubit in reversed(program.measured))] += abs(state[index]) ** 2
    return law


def qir_law(text):
    """The exact law of straight-line QIR, with bit 0 rightmost, by handing its calls to Qiskit one by one."""
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator

    circuit, reads = QuantumCircuit(int(re.search(r'"required_num_qubits"="(\d+)"', text)[1])), {}
    for name, kind, operands in re.findall(r"call void @__quantum__qis__(\w+?)__(body|adj)\((.*)\)", text):
        wires = list(map(int, re.findall(r"i64 (\d+)", operands)))
        if name == "m":
            reads[wires[1]] = wires[0]
        else:
            getattr(circuit, name + "dg" * (kind == "adj"))(*map(float, re.findall(r"double (\S+),", operands)), *wires)
    recorded = [
        reads[int(result)] for result in re.findall(r"result_record_output\(%Result\* inttoptr \(i64 (\d+)", text)
    ]
    circuit.save_probabilities(recorded)
    probabilities = AerSimulator(method="statevector").run(circuit).result().data()["probabilities"]
    return {format(index, f"0{len(recorded)}b"): value for index, value in enumerate(probabilities)}


def _in_order(text, inputs):
    return [float(inputs[name]) for name in re.findall(r"input float\[64\] (\w+);", text)]


def on_braket(text, form, inputs, shots):
    pytest.importorskip("braket.default_simulator")
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    from runtime.backends.braket import _seeded_simulator

    return LocalSimulator(_seeded_simulator(SEED)).run(Program(source=text), shots=shots).result().measurement_counts


def on_ddsim(text, form, inputs, shots):
    ddsim = pytest.importorskip("mqt.ddsim")
    from mqt.core.ir import QuantumComputation

    return ddsim.CircuitSimulator(QuantumComputation.from_qasm_str(text), seed=SEED).simulate(shots)


def on_cirq(text, form, inputs, shots):
    cirq = pytest.importorskip("cirq")
    pytest.importorskip("ply")
    from cirq.contrib.qasm_import import circuit_from_qasm

    bits = cirq.Simulator(seed=SEED).run(circuit_from_qasm(text), repetitions=shots).measurements
    columns = [bits[f"c_{bit}"][:, 0].tolist() for bit in range(len(bits))]
    return Counter("".join(map(str, shot)) for shot in zip(*columns, strict=True))


def on_pytket(text, form, inputs, shots):
    """pytket has no sampler of its own, so Aer applies the commands that it read."""
    from qiskit import QuantumCircuit

    read = pytest.importorskip("pytket.qasm").circuit_from_qasm_str(text)
    qubits, bits, circuit = read.qubits, read.bits, QuantumCircuit(read.n_qubits, read.n_bits)
    for command in read.get_commands():
        operands = [*map(qubits.index, command.qubits), *map(bits.index, command.bits)]
        getattr(circuit, command.op.type.name.lower())(*(math.pi * turns for turns in command.op.params), *operands)
    return {outcome[::-1]: count for outcome, count in _sampled(circuit, shots).items()}  # It lists bit 0 first.


def on_pennylane(text, form, inputs, shots, bits):
    """As the sheet says."""
    qml = pytest.importorskip("pennylane")

    @qml.qnode(qml.device("default.qubit", seed=SEED))
    def job():
        qml.from_qasm3(text)()
        return qml.counts(wires=[f"q[{bit}]" for bit in range(bits)])

    return {str(outcome): int(count) for outcome, count in qml.set_shots(job, shots)().items()}


class Consumer(NamedTuple):
    run: Callable
    forms: tuple[str, ...]  # the last is the one to hand to a vendor who uses it
    bit_order: str
    shots: int = 10_000
    wide: str = ""  # what it does with a job of 46 qubits; a dense simulator cannot hold one

    def counts(self, text, form, inputs, shots, bits):
        return self.run(text, form, inputs, shots, *[bits] * (form == "pennylane"))


CONSUMERS = {
    "Qiskit, Aer": Consumer(on_aer, ("bundle", "qasm2", "bound", "flat"), "qiskit"),
    "Qiskit, IBM Heron target": Consumer(on_heron, ("bound",), "qiskit", wide="maps"),
    "QDK": Consumer(on_qdk, ("bundle", "qir", "bound"), "braket", shots=2, wide="runs"),
    "Braket local simulator": Consumer(on_braket, ("braket-basic", "braket"), "braket"),
    "MQT DDSIM": Consumer(on_ddsim, ("flat",), "qiskit", wide="runs"),
    "Cirq": Consumer(on_cirq, ("flat",), "braket"),
    "pytket": Consumer(on_pytket, ("qasm2",), "braket"),
    "PennyLane": Consumer(on_pennylane, ("pennylane",), "braket"),
}


def compatibility_table():
    rows = [["Consumer", *(f"`{form}`" if form != "bundle" else form for form in FORMS), "46 qubits", "Bit order"]]
    rows.append(["---"] * len(rows[0]))
    for name, consumer in CONSUMERS.items():
        marks = ["yes" if form in consumer.forms else "" for form in FORMS]
        rows.append([name, *marks, consumer.wide, f"`{consumer.bit_order}`"])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    print(compatibility_table(), end="")
