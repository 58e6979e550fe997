"""Other people's OpenQASM 3 and QIR simulators. Each runs a file unchanged and answers in its own bit order."""

import gc
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import pytest

from runtime.qasm import read_program

SEED = 11
FORMS = ("bundle", "bound", "flat", "braket", "braket-basic", "qir")


def on_aer(text, form, inputs, shots):
    from qiskit import qasm3, transpile
    from qiskit.transpiler.passes import UnrollForLoops
    from qiskit_aer import AerSimulator

    circuit = qasm3.loads_experimental(text) if form == "flat" else qasm3.loads(text)
    # With a loop left in, Aer would evolve each shot on its own.
    circuit = transpile(UnrollForLoops()(circuit), basis_gates=["u", "cx"], optimization_level=0)
    circuit.assign_parameters(inputs, inplace=True, strict=False)
    return AerSimulator(seed_simulator=SEED).run(circuit, shots=shots).result().get_counts()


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


class Consumer(NamedTuple):
    run: Callable
    forms: tuple[str, ...]  # the last is the one to hand to a vendor who uses it
    bit_order: str
    shots: int = 10_000


CONSUMERS = {
    "Qiskit, Aer": Consumer(on_aer, ("bundle", "bound", "flat"), "qiskit"),
    "QDK": Consumer(on_qdk, ("bundle", "qir", "bound"), "braket", shots=2),
    "Braket local simulator": Consumer(on_braket, ("braket-basic", "braket"), "braket"),
    "MQT DDSIM": Consumer(on_ddsim, ("flat",), "qiskit"),
    "Cirq": Consumer(on_cirq, ("flat",), "braket"),
}


def compatibility_table():
    rows = [["Consumer", *(f"`{form}`" if form != "bundle" else form for form in FORMS), "`--bit-order`"]]
    rows.append(["---"] * len(rows[0]))
    for name, consumer in CONSUMERS.items():
        rows.append([name, *("yes" if form in consumer.forms else "" for form in FORMS), f"`{consumer.bit_order}`"])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    print(compatibility_table(), end="")
