"""What the hardware services publish as the most for one job. `docs/running.md` gives the source of each."""

IBM_EXECUTIONS = 10_000_000  # circuits times shots
IBM_TWO_QUBIT_GATES = 5_000_000
BRAKET_TASK_BYTES = 5_000_000
IONQ_GATES = 2_000  # on Braket
IONQ_GATE_SHOTS = 1_000_000  # on Braket: gates times shots
QUANTINUUM_H2_QUBITS = 56
