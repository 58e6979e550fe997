"""The tail oracle beside qiskit-finance's: qubits, CX, depth and accuracy. `docs/circuits.md` has the results."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import qiskit_qasm3_import
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.quantum_info import Statevector

from compiler.build import bundle_files
from compiler.design import design
from compiler.portfolio import load_portfolio
from compiler.reference import RiskFigures, reference
from compiler.resources.depth import Depths
from runtime.qasm.full import syntax_tree
from runtime.support.console import table, to_stderr
from tests.books import ladder

SIZES = (4, 16, 64, 256)
PEER = "qiskit-finance"
MOST_CX = {64: 2_600, 256: 13_400}  # with --optimize gates: a fifth of the peer's


@dataclass(frozen=True)
class Measured:
    qubits: int
    cx: int
    depth: int
    tail_probability: float
    cvar: float
    depth_bound: int | None = None  # what `resources` reports


def quarter_ladder(obligors: int) -> dict[str, Any]:
    """The ladder book, with v at a quarter of its total exposure."""
    book = {key: value for key, value in ladder(obligors).items() if key != "confidence"}
    return {**book, "threshold": math.ceil(sum(_exposures(book)) / 4)}


def measure_ours(book: dict[str, Any], optimize: str) -> Measured:
    planned = design(load_portfolio(book, optimize=optimize, estimator="sampling"))  # the same oracle, planned sooner
    text = next("".join(chunks) for path, chunks in bundle_files(planned) if path == "oracles/tail.qasm")
    circuit = qiskit_qasm3_import.convert(syntax_tree(text, "tail"))  # `qasm3.loads`, with the parser in its fast mode
    normal, defaults = _gates(_gates(circuit)[0].definition)[:2]
    figures = _tail_figures(book, normal, _gates(defaults.definition))
    return Measured(*_size(circuit), *figures, Depths().of(planned.tail))


def measure_peer(book: dict[str, Any]) -> Measured:
    """Its model, adder and comparator as its credit risk tutorial joins them, with nothing uncomputed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        from qiskit.circuit.library import IntegerComparator, WeightedAdder
        from qiskit_finance.circuit.library import GaussianConditionalIndependenceModel

        pds, rhos = ([row[key] for row in book["obligors"]] for key in ("pd", "rho"))
        model = GaussianConditionalIndependenceModel(book["factor_bits"], book["factor_range"], pds, rhos)
        adder = WeightedAdder(model.num_qubits, [0] * book["factor_bits"] + _exposures(book))
        comparator = IntegerComparator(adder.num_sum_qubits, book["threshold"], geq=True)

    circuit = QuantumCircuit(adder.num_qubits + 1)
    circuit.append(model.to_gate(), range(model.num_qubits))
    circuit.append(adder.to_gate(), range(adder.num_qubits))
    carries = model.num_qubits + adder.num_sum_qubits
    borrowed = range(carries, carries + comparator.num_ancillas)
    circuit.append(comparator.to_gate(), [*range(model.num_qubits, carries), adder.num_qubits, *borrowed])
    normal, *rotations = _gates(_gates(model)[0].definition)
    return Measured(*_size(circuit), *_tail_figures(book, normal, rotations))


def _exposures(book: dict[str, Any]) -> list[int]:
    return [int(row["exposure"]) for row in book["obligors"]]


def _gates(circuit: QuantumCircuit) -> list[Gate]:
    return [item.operation for item in circuit.data]


def _size(circuit: QuantumCircuit) -> tuple[int, int, int]:
    basic = transpile(circuit, basis_gates=["cx", "u"], optimization_level=1, seed_transpiler=0)
    return basic.num_qubits, basic.count_ops()["cx"], basic.depth()


def _tail_figures(book: dict[str, Any], normal: Gate, rotations: Sequence[Gate]) -> tuple[float, float]:
    """Pr(L >= v) and CVaR of the state that a circuit loads: simulate each obligor's rotation, then convolve."""
    factor = Statevector.from_int(0, 1 << normal.num_qubits).evolve(normal)
    exposures, weights = _exposures(book), factor.probabilities()
    law = np.zeros((len(weights), sum(exposures) + 1))
    law[:, 0] = weights
    for rotation, exposure in zip(rotations, exposures, strict=True):
        joint = factor.expand(Statevector([1, 0])).evolve(rotation).probabilities()
        pd = (joint[len(weights) :] / weights)[:, None]
        law = (1 - pd) * law + pd * np.roll(law, exposure, axis=1)
    tail = law.sum(axis=0)[book["threshold"] :]
    return float(tail.sum()), float(book["threshold"] + tail @ np.arange(len(tail)) / tail.sum())


def _errors(found: Measured, exact: RiskFigures) -> list[str]:
    errors = found.tail_probability / exact.tail_probability - 1, found.cvar / exact.cvar - 1
    return [f"{error:+.2%}" if abs(error) > 5e-5 else f"{error:+.0e}" for error in errors]


def missed_targets(obligors: int, found: dict[str, Measured]) -> list[str]:
    if obligors not in MOST_CX:
        return []
    targets = {
        f"gates: at most {MOST_CX[obligors]:,} CX": found["gates"].cx <= MOST_CX[obligors],
        "qubits: no more qubits than the peer": found["qubits"].qubits <= found[PEER].qubits,
        "qubits: no more CX than the peer": found["qubits"].cx <= found[PEER].cx,
    }
    return [f"{obligors} obligors, {target}" for target, met in targets.items() if not met]


def main() -> int:
    sizes, accuracy, missed = [], [], []
    for obligors in SIZES:
        to_stderr(f"{obligors} obligors")
        book = quarter_ladder(obligors)
        exact = reference(book)
        found = {PEER: measure_peer(book), **{mode: measure_ours(book, mode) for mode in ("gates", "qubits")}}
        missed += missed_targets(obligors, found)
        for name, one in found.items():
            counts = [f"{count:,}" if count else "-" for count in (one.qubits, one.cx, one.depth, one.depth_bound)]
            sizes.append([str(obligors), name, *counts[:2], f"{one.cx / obligors:.1f}", *counts[2:]])
            accuracy.append([str(obligors), name, *_errors(one, exact), *_errors(one, exact.continuous)])
    print(table(["Obligors", "Circuit", "Qubits", "CX", "CX per obligor", "Depth", "Depth bound"], sizes, left=2))
    print("\nRelative errors, against the discretised model and then the continuous one")
    print(table(["Obligors", "Circuit", *["Pr(L >= v)", "CVaR"] * 2], accuracy, left=2))
    print("\n" + "\n".join([f"Missed: {target}" for target in missed] or ["Every target is met."]))
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
