"""How far the exact engine reaches. The compiler chooses its grids by these, and may not import the engine."""

MOST_PATH_QUBITS = 30  # rotated qubits that the sums read
MOST_SHARED_QUBITS = 22  # rotated qubits that steer other rotations
