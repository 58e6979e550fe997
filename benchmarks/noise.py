"""What does the decoder do as Aer's depolarising noise rises? `python -m benchmarks.noise`"""

import tempfile

from benchmarks.publishing import markdown_table, publish
from benchmarks.trials import repeated_runs
from compiler.build import build
from compiler.reference import reference
from runtime.backends import open_backend
from tests.books import obligors

TRIALS = 200
# One group gives the fit the fewest bits to judge by, so it is the hardest case.
BOOK = {
    "factor_bits": 1,
    "factor_range": 1,
    "loss_unit": 1,
    "threshold": 1,
    "epsilon": 0.2,
    "obligors": obligors([("all", 1, 0.5, 0.2), ("all", 2, 0.4, 0.2)]),
}
LEVELS = {"multivariate": (0, 1e-5, 3e-5, 1e-4, 2e-4, 4e-4, 1e-3, 1e-2), "sampling": (0, 1e-3, 1e-2, 3e-2, 1e-1, 3e-1)}


def main() -> None:
    exact = reference(BOOK).cvar
    rows = []
    for estimator, levels in LEVELS.items():
        with tempfile.TemporaryDirectory() as folder:
            bundle = build(BOOK, folder, estimator=estimator)
            for noise in levels:
                results = list(filter(None, repeated_runs(bundle, TRIALS, open_backend("aer", noise=noise))))
                right = [result for result in results if result.total.low <= exact <= result.total.high]
                warned = sum(bool(result.warnings) for result in right)
                outcome = [len(right) - warned, warned, TRIALS - len(results), len(results) - len(right)]
                rows.append([estimator, f"{noise:g}", *outcome])
                print(*rows[-1], flush=True)
    header = ["Estimator", "Noise per gate", "Right", "Right, with a warning", "Refused", "Wrong"]
    publish("noise", markdown_table(header, rows))


if __name__ == "__main__":
    main()
