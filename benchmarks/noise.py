"""What does the decoder do as noise rises? `python -m benchmarks.noise`"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from benchmarks.grid_noise import NoisyGrids
from benchmarks.publishing import markdown_table, publish
from benchmarks.trials import holds, repeated_runs, task_of, true_values
from compiler.build import build
from runtime.backends import open_backend
from runtime.bundle import Bundle
from runtime.decode import decode
from runtime.errors import CheckFailed
from runtime.result import Result
from runtime.tasks import Outcome
from tests.books import obligors, three_loans

GATE_TRIALS, GRID_TRIALS = 200, 1000
KINDS = ("Right", "Right, with a warning", "Refused", "Wrong")


def _two_loans(groups: str, **settings: Any) -> dict[str, Any]:
    rows = obligors([(groups[0], 1, 0.5, 0.2), (groups[-1], 2, 0.4, 0.2)])
    return {
        "factor_bits": 1,
        "factor_range": 1,
        "loss_unit": 1,
        "threshold": 1,
        "epsilon": 0.2,
        "obligors": rows,
    } | settings


def _three_loans(groups: str, **settings: Any) -> dict[str, Any]:
    book = three_loans()
    return book | {"obligors": [row | {"group": g} for row, g in zip(book["obligors"], groups, strict=True)]} | settings


# One group gives the decoder the fewest bits to judge by.
_LEVELS = (0, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 1e-2)
ON_EVERY_GATE = {
    "sine grid, 1 group": (_two_loans("a"), _LEVELS),
    "sine grids, 2 groups": (_two_loans("ab", epsilon=0.3), _LEVELS[:-1]),
    "wide grid, 1 group": (_two_loans("a", grid_bits=5, epsilon=0.3), _LEVELS),
    "sampling": (_two_loans("a", estimator="sampling"), (0, 1e-3, 1e-2, 3e-2, 1e-1)),
}
ERRORS_PER_SHOT = (0, 0.2, 0.6, 1.5, 4)  # in the last round
ON_THE_GRIDS = {
    "wide grid, 1 group": _three_loans("aaa", grid_bits=6, epsilon=0.04),
    "wide grids, 2 groups": _three_loans("aab", grid_bits=5, epsilon=0.22),
    "wide grids, 3 groups": _three_loans("abc", grid_bits=5, epsilon=0.6),
}


def tallied(results: Iterable[Result | None], truth: Mapping[str, float]) -> list[int]:
    def kind(result: Result | None) -> str:
        if result is None:
            return "Refused"
        pairs = [*((result.contributions[g], value) for g, value in truth.items()), (result.total, sum(truth.values()))]
        return KINDS[bool(result.warnings)] if all(holds(*pair) for pair in pairs) else "Wrong"

    found = Counter(map(kind, results))
    return [found[name] for name in KINDS]


def gate_row(case: tuple[str, float]) -> list[object]:
    name, noise = case
    book = ON_EVERY_GATE[name][0]
    with tempfile.TemporaryDirectory() as folder:
        bundle = build(book, folder)
        runs = repeated_runs(bundle, GATE_TRIALS, open_backend("aer", noise=noise))
        return _shown([name, f"{noise:g}", *tallied(runs, true_values(book, bundle.manifest))])


def grid_row(case: tuple[str, str, float]) -> list[object]:
    name, paulis, errors = case
    with tempfile.TemporaryDirectory() as folder:
        bundle = build(ON_THE_GRIDS[name], folder)
        runs = runs_with_noisy_grids(bundle, errors, paulis, GRID_TRIALS)
        found = tallied(runs, true_values(ON_THE_GRIDS[name], bundle.manifest))
    return _shown([name, ", ".join(paulis), f"{errors:g}", *found])


def runs_with_noisy_grids(bundle: Bundle, errors: float, paulis: str, trials: int) -> Iterator[Result | None]:
    manifest, random = bundle.manifest, np.random.default_rng(0)
    grids = {job.id: NoisyGrids(task_of(bundle, job, 0)) for job in manifest.jobs}
    noise = errors / (manifest.plan["rounds"][-1]["steps"] * len(manifest.groups) * manifest.plan["grid_bits"])
    for _ in range(trials):
        outcomes = {job.id: Outcome(grids[job.id].counts(job.shots, noise, paulis, random)) for job in manifest.jobs}
        try:
            yield decode(manifest, outcomes, "noisy grids")
        except CheckFailed:
            yield None


def _shown(row: list[object]) -> list[object]:
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    return row


def main() -> None:
    gates = [(name, noise) for name, (_, levels) in ON_EVERY_GATE.items() for noise in levels]
    grids = [(name, "XYZ", errors) for name in ON_THE_GRIDS for errors in ERRORS_PER_SHOT]
    grids += [(name, "Z", errors) for name in list(ON_THE_GRIDS)[:2] for errors in ERRORS_PER_SHOT[1:]]
    with ProcessPoolExecutor() as pool:
        rows = pool.map(grid_row, grids)
        publish("grid-noise", markdown_table(["Book", "Errors", "Per shot", *KINDS], rows), "coverage.md")
        rows = pool.map(gate_row, gates)
        publish("noise", markdown_table(["Estimator", "Noise per gate", *KINDS], rows), "coverage.md")


if __name__ == "__main__":
    main()
