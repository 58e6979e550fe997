"""Does the sampling estimator's correction hold the truth on noisy devices? `python -m benchmarks.devices`

Each job's noisy law is found once, from a density matrix. Every trial draws its counts from those laws.
"""

import sys
import tempfile
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from benchmarks.publishing import markdown_table, publish
from benchmarks.trials import task_of
from compiler.build import build
from compiler.reference import reference
from runtime.backends.aer import Aer, simulate
from runtime.backends.circuits import decompose, join, load_pieces
from runtime.backends.fake import FakeDevice, open_fake
from runtime.bundle import Bundle
from runtime.decode import decode
from runtime.errors import CheckFailed
from runtime.support.arrays import Floats
from runtime.tasks import Outcome, Task
from tests.books import obligors, three_loans, two_loans

TRIALS, AER_TRIALS = 200, 25
DEVICES = ("kingston", "boston", "pittsburgh")
OLD_DEVICE = "guadalupe"  # for the first two books only
GATE_NOISE = (0, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1)
READOUT_NOISE = (0, 0.003, 0.03, 0.1, 0.3)
_SMALL_GRID = {"factor_bits": 2, "factor_range": 2, "loss_unit": 1}


def equal_loans(count: int) -> dict[str, Any]:
    rows = [(f"g{k % 2}", 1, 0.15 + 0.05 * (k % 3), 0.2) for k in range(count)]
    return {**_SMALL_GRID, "threshold": 2, "epsilon": 0.05, "obligors": obligors(rows)}


BOOKS = {
    "`two_loans`": two_loans(),
    "`three_loans`": three_loans(),
    "2 loans, expected shortfall": {key: value for key, value in two_loans().items() if key != "threshold"}
    | {"measure": "es", "confidence": 0.8},
    "2 loans, grid left to the compiler": {"threshold": 2, "epsilon": 0.05, "obligors": two_loans()["obligors"]},
    # A fault on the factor's qubits makes its rare values common, and the tail looks quite different there.
    "2 loans, rho 0.8 and PDs of 3%": {
        **{"factor_bits": 3, "factor_range": 3.5, "loss_unit": 1, "threshold": 2, "epsilon": 0.05},
        "obligors": obligors([("g0", 1, 0.03, 0.8), ("g1", 2, 0.03, 0.8)]),
    },
    "3 loans, PDs of 2%, grid left to the compiler": {
        **{"threshold": 1, "epsilon": 0.05},
        "obligors": obligors([("g0", 1, 0.01, 0.2), ("g1", 1, 0.02, 0.2), ("g1", 1, 0.03, 0.2)]),
    },
    "4 equal loans": equal_loans(4),
    "5 equal loans": equal_loans(5),
}
AER_BOOKS = ("`two_loans`", "`three_loans`", "2 loans, rho 0.8 and PDs of 3%", "2 loans, expected shortfall")


class Study(NamedTuple):
    refused: int
    wrong: int
    margins: list[float]  # each result's widest, as an amount
    shares: list[float]  # likewise, as a share of the group's exposure
    bias: float  # the largest distance of a group's mean estimate from the truth


def noisy_law(circuit: Any, model: Any) -> Floats:
    """The chance of each outcome, by its number."""
    reads = {circuit.find_bit(s.clbits[0]).index: circuit.find_bit(s.qubits[0]).index for s in circuit.data if s.clbits}
    qubits = [reads[bit] for bit in sorted(reads)]
    gates = circuit.copy_empty_like()
    for step in circuit.data:
        if step.name not in ("measure", "barrier"):
            gates.append(step)
    gates.save_probabilities(qubits)
    law = simulate(gates, 1, method="density_matrix", noise_model=model).data()["probabilities"]
    readouts = [error for error in model.to_dict()["errors"] if error["type"] == "roerror"] if model else []
    misread = np.ones((1, 1))
    for qubit in qubits:
        own = (error["probabilities"] for error in readouts if (qubit,) in error.get("gate_qubits", [(qubit,)]))
        misread = np.kron(next(own, np.eye(2)), misread)
    return np.asarray(law).clip(0) @ misread


def device_law(device: FakeDevice, task: Task) -> Floats:
    circuit = device.transpiler.circuit(task)
    return noisy_law(circuit, device.noise_model(circuit))


def aer_law(backend: Aer, task: Task) -> Floats:
    pieces = load_pieces(task)
    circuit = join((piece.bind(task.inputs) for piece in pieces), pieces[0].circuit.copy_empty_like())
    return noisy_law(decompose(circuit), backend.noise_model())


def study(bundle: Bundle, truth: Mapping[str, float], laws: list[Floats], trials: int = TRIALS) -> Study:
    random, manifest = np.random.default_rng(0), bundle.manifest
    bits = manifest.programs[manifest.jobs[0].program].bits
    wrong, margins, shares, errors = 0, [], [], []
    for _ in range(trials):
        drawn = (
            random.multinomial(job.shots, law / law.sum()).tolist()
            for job, law in zip(manifest.jobs, laws, strict=True)
        )
        counts = [{f"{outcome:0{bits}b}": count for outcome, count in enumerate(row) if count} for row in drawn]
        try:
            result = decode(manifest, {job.id: Outcome(c) for job, c in zip(manifest.jobs, counts, strict=True)}, "")
        except CheckFailed:
            continue
        found = result.contributions
        wrong += any(not found[group].low - 1e-9 <= value <= found[group].high + 1e-9 for group, value in truth.items())
        margins.append(max(interval.radius for interval in found.values()))
        shares.append(max(interval.radius / result.exposures[group] for group, interval in found.items()))
        errors.append([found[group].estimate - value for group, value in truth.items()])
    bias = float(np.abs(np.mean(errors, axis=0)).max()) if errors else 0.0
    return Study(trials - len(margins), wrong, margins, shares, bias)


@cache
def prepared(name: str, folder: str) -> tuple[Bundle, Mapping[str, float], list[Task]]:
    bundle = build(BOOKS[name], tempfile.mkdtemp(dir=folder), estimator="sampling")
    exact = reference(BOOKS[name]).to_json()
    exact = exact["continuous"] if bundle.manifest.model_error.continuous else exact
    truth = exact["es_contributions" if bundle.manifest.measure == "es" else "contributions"]
    return bundle, truth, [task_of(bundle, job, 0) for job in bundle.manifest.jobs]


def device_rows(folder: str) -> Iterator[list[object]]:
    devices = {name: open_fake(name) for name in (*DEVICES, OLD_DEVICE)}
    for number, book in enumerate(BOOKS):
        bundle, truth, tasks = prepared(book, folder)
        for name, device in list(devices.items())[: len(DEVICES) + (number < 2)]:
            found, sent = study(bundle, truth, [device_law(device, task) for task in tasks]), device.sent(tasks[0])
            figures = ["", "", "", ""]
            if found.margins:
                margins = [f"{np.median(found.margins):.3f}", f"{max(found.margins):.3f}"]
                figures = [f"{found.bias:.3f}", *margins, f"{np.median(found.shares):.0%}"]
            yield [book, name, sent.two_qubit_gates, f"{sent.clean_chance:.0%}", *figures, found.refused, found.wrong]


def aer_rows(folder: str) -> Iterator[list[object]]:
    @cache
    def laws_at(book: str, gate_noise: float) -> list[Floats]:
        return [aer_law(Aer(gate_noise), task) for task in prepared(book, folder)[2]]

    def studies(in_controls: float, in_samples: float, drift: float) -> Iterator[Study]:
        for book, flip in product(AER_BOOKS, READOUT_NOISE):
            bundle, truth, tasks = prepared(book, folder)
            laws = [
                _misread(sampled, flip * drift) if task.id.startswith("sample") else _misread(control, flip)
                for task, control, sampled in zip(
                    tasks, laws_at(book, in_controls), laws_at(book, in_samples), strict=True
                )
            ]
            yield study(bundle, truth, laws, AER_TRIALS)

    settings = [(noise, noise, 1.0) for noise in GATE_NOISE] + [(3e-3, 1e-3, 1 / 3), (1e-3, 3e-3, 3.0), (0, 1e-3, 1.0)]
    for setting in settings:
        found = list(studies(*setting))
        refused, wrong = sum(one.refused for one in found), sum(one.wrong for one in found)
        margins = [f"{np.median(one.margins):.3f}" if one.margins else "refused" for one in (found[0], found[2])]
        yield [
            *(f"{value:.2g}" for value in setting),
            AER_TRIALS * len(found) - refused - wrong,
            refused,
            wrong,
            *margins,
        ]


def _misread(law: Floats, flip: float) -> Floats:
    outcomes = np.arange(len(law))
    flips, bits = np.bitwise_count(outcomes[:, None] ^ outcomes).astype(int), len(law).bit_length() - 1
    return np.asarray(law @ (flip**flips * (1 - flip) ** (bits - flips)))


def main() -> None:
    sizes = ["Book", "Device", "Two-qubit gates", "Clean shots"]
    margins = ["Bias", "Margin, median", "Margin, largest", "Share of exposure"]
    tallies = ["Gate noise in controls", "In sampled shots", "Their readout noise, times", "Right", "Refused", "Wrong"]
    tallies += ["Margin of `two_loans`", "With readout noise 0.03"]
    sections = {"devices": ([*sizes, *margins, "Refused", "Wrong"], device_rows), "aer": (tallies, aer_rows)}
    with tempfile.TemporaryDirectory() as folder:
        for section in sys.argv[1:] or sections:
            header, find_rows = sections[section]
            rows = []
            for row in find_rows(folder):
                print(*row, file=sys.stderr, flush=True)
                rows.append(row)
            publish(section, markdown_table(header, rows), "devices.md")


if __name__ == "__main__":
    main()
