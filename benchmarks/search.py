"""What does a search for VaR cost, in calls and in batches? `python -m benchmarks.search`"""

import tempfile

import numpy as np

from benchmarks.coverage_books import EXACT
from benchmarks.publishing import markdown_table, publish
from benchmarks.trials import holds, repeated_runs, true_values
from compiler.build import build
from runtime.backends import open_backend
from tests.books import ladder

TRIALS = 200
BOOKS = {
    "ladder_12": ladder(12) | {"measure": "var"},
    "12 irregular loans, in units of 0.01": EXACT["extreme 13"]
    | {"measure": "var", "confidence": 0.99, "loss_unit": 0.01},
}


def main() -> None:
    rows = []
    for name, book in BOOKS.items():
        with tempfile.TemporaryDirectory() as folder:
            bundle = build(book, folder)
            var = true_values(book, bundle.manifest)["VaR"]
            results = list(filter(None, repeated_runs(bundle, TRIALS, open_backend("engine"))))
        calls, batches = [result.queries["u_tail"] for result in results], [len(result.steps) for result in results]
        figures = [*np.percentile(calls, [50, 95, 100]), np.median(batches), max(batches)]
        misses = TRIALS - sum(holds(result.total, var) for result in results)
        rows.append([name, *(f"{figure:,.0f}" for figure in figures), misses])
    header = ["Book", "Calls: median", "95th percentile", "Most", "Batches: median", "Most", "Misses"]
    publish("search", markdown_table(header, rows))


if __name__ == "__main__":
    main()
