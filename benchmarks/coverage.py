"""Do the intervals hold the truth, within epsilon, with probability 1 - delta? `python -m benchmarks.coverage [WORDS]`

With WORDS, it runs the rows whose names or engines hold them, and leaves the docs alone.
"""

import json
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.coverage_books import EXACT, SAMPLED
from benchmarks.publishing import markdown_table, publish
from benchmarks.trials import measure_coverage

ENGINES = {"exact": ("engine", EXACT, 1000), "sampled": ("sampled", SAMPLED, 200)}
SIGNIFICANCE = 0.01
HEADER = ["Book", "Engine", "Model", "Groups", "delta", "Tail calls", "Misses", "In the total", "Warnings", "Worst"]


def study(case: tuple[str, str]) -> tuple[list[object], bool]:
    """One row of the table, and whether it misses more often than delta allows."""
    (name, engine), start = case, time.process_time()
    backend, books, trials = ENGINES[engine]
    with tempfile.TemporaryDirectory() as folder:
        bundle, found = measure_coverage(books[name], Path(folder), trials, backend)
    manifest = bundle.manifest
    model = "continuous" if manifest.model_error.continuous else "given"
    outcome = [f"{found.calls:,}", found.misses, found.total_misses, found.warned, f"{found.worst:.2f}"]
    row = [name, engine, model, len(manifest.groups), found.delta, *outcome]
    print(*row, f"{time.process_time() - start:.0f} s", sep=" | ", file=sys.stderr, flush=True)
    return row, found.p_value < SIGNIFICANCE


def main(words: str) -> int:
    cases = [
        (name, engine) for engine, (_, books, _) in ENGINES.items() for name in books if words in f"{name} {engine}"
    ]
    with ProcessPoolExecutor() as pool:
        rows, failed = zip(*pool.map(study, cases), strict=True)
    failures = [f"{name} ({engine})" for (name, engine), fails in zip(cases, failed, strict=True) if fails]
    distinct = {
        engine: len({json.dumps(books[name]["obligors"]) for name, own in cases if own == engine})
        for engine, (_, books, _) in ENGINES.items()
    }
    books = len({json.dumps(ENGINES[engine][1][name]["obligors"]) for name, engine in cases})
    verdict = (
        f"{books} distinct books: {distinct['exact']} on the exact engine and {distinct['sampled']} on the sampled "
        f"one. Of the {len(rows)} rows,\nthese miss more often than delta allows, at the 1% level: "
        f"{'; '.join(failures) or 'none'}."
    )
    print(verdict, file=sys.stderr)
    if not words:
        publish("coverage", f"{verdict}\n\n{markdown_table(HEADER, rows)}", "coverage.md")
    return bool(failures)


if __name__ == "__main__":
    raise SystemExit(main(" ".join(sys.argv[1:])))
