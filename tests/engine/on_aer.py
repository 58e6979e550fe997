"""The outcome law of a program on Aer, with no code of ours between the text and the state."""

import numpy as np
from qiskit import QuantumCircuit, qasm3
from qiskit_aer import AerSimulator

_NATIVE = {"mcx", "mcphase"}


def _unroll(circuit, flat, qubits, measured):
    for item in circuit.data:
        wires = [qubits[circuit.find_bit(qubit).index] for qubit in item.qubits]
        if item.name == "measure":
            measured[circuit.find_bit(item.clbits[0]).index] = wires[0]
        elif item.name == "for_loop":
            indices, _, body = item.operation.params
            once = flat.copy_empty_like()
            _unroll(body, once, wires, measured)
            for _ in indices:
                flat.compose(once, inplace=True)
        elif item.name in _NATIVE or (item.is_standard_gate() and "_o" not in item.name):
            flat.append(item.operation, wires)
        else:
            _unroll(item.operation.definition, flat, wires, measured)


def aer_probabilities(text, inputs):
    circuit = qasm3.loads(text)
    circuit = circuit.assign_parameters(dict(inputs), strict=False)  # Qiskit 2.1 lists loop counters too.
    flat, measured = QuantumCircuit(circuit.num_qubits), {}
    _unroll(circuit, flat, range(circuit.num_qubits), measured)
    flat.save_probabilities([measured[bit] for bit in range(len(measured))])
    return np.asarray(AerSimulator(max_parallel_threads=1).run(flat).result().data()["probabilities"])


def as_array(law):
    array = np.zeros(2 ** len(next(iter(law))))
    array[[int(bits, 2) for bits in law]] = list(law.values())
    return array
