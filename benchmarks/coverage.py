"""Does every group land within epsilon with probability 1 - delta? `python -m benchmarks.coverage [WORDS]`

With WORDS, it runs the portfolios whose names hold them, and leaves the docs alone.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.coverage_books import EXACT, SAMPLED
from benchmarks.publishing import markdown_table, publish
from benchmarks.trials import measure_coverage

TRIALS = 1000
SIGNIFICANCE = 0.01
HEADER = ["Portfolio", "Engine", "Groups", "delta", "Tail calls", "Misses", "Warnings", "Worst error / epsilon"]


def main(words: str) -> int:
    cases = [(name, book, "engine") for name, book in EXACT.items()]
    cases += [(name, book, "sampled") for name, book in SAMPLED.items()]
    rows, failures = [], []
    for name, book, backend in (case for case in cases if words in case[0]):
        with tempfile.TemporaryDirectory() as folder:
            bundle, found = measure_coverage(book, Path(folder), TRIALS, backend)
        calls = f"{bundle.manifest.queries['u_tail']:,}"
        engine = "exact" if backend == "engine" else backend
        outcome = [found.misses, found.warned, f"{found.worst:.2f}"]
        rows.append([name, engine, len(bundle.manifest.groups), found.delta, calls, *outcome])
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
        if found.p_value < SIGNIFICANCE:
            failures.append(name)
    verdict = f"Missing more often than delta allows, at the 1% level: {'; '.join(failures) or 'none'} of {len(rows)}."
    if not words:
        publish("coverage", f"{verdict}\n\n{markdown_table(HEADER, rows)}")
    return bool(failures)


if __name__ == "__main__":
    raise SystemExit(main(" ".join(sys.argv[1:])))
