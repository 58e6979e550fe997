"""Time and memory of the commands at real sizes. `python -m benchmarks.size [GERMAN_CREDIT.json]`

The German Credit loans are public data that this repository does not hold; without the file, their rows are left out.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.publishing import DOCS, markdown_table, publish
from benchmarks.routes import without_grid
from tests.books import ladder, three_loans, two_loans

# A child's peak memory starts from its parent's, so a small process must stand between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


def synthetic_book(count: int, groups: int = 10, spread: float = 1.2) -> dict[str, Any]:
    """Log-normal exposures, and a PD of its own for every obligor, so that no two share their angles."""
    random = np.random.default_rng(count)
    exposures, pds = random.lognormal(12, spread, count).round(2), np.exp(random.uniform(-7, -2.5, count))
    rows = zip(
        exposures.tolist(), pds.round(10).tolist(), random.uniform(0.08, 0.24, count).round(2).tolist(), strict=True
    )
    return {
        "obligors": [
            {"id": f"L{k}", "group": f"g{k % groups}", "exposure": exposure, "pd": pd, "rho": rho}
            for k, (exposure, pd, rho) in enumerate(rows)
        ]
    }


def measured(*words: object) -> tuple[dict[str, Any], list[str]]:
    """A command's JSON, and its wall time and peak memory, start-up included."""
    command = [sys.executable, "-m", *map(str, words), "--json"]
    done = subprocess.run([sys.executable, "-c", _LAUNCHER, *command], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"failed: {' '.join(command)}\n{done.stderr}")
    seconds, kilobytes = map(float, done.stderr.split()[-2:])
    figures = [f"{seconds:.1f}", f"{kilobytes / 1024:,.0f}"]
    print(*words[:3], *figures, file=sys.stderr, flush=True)
    return json.loads(done.stdout), figures


def whole_job(name: str, book: Path, backend: str, folder: Path, *flags: str) -> list[object]:
    bundle = folder / name
    built, build_cost = measured("compiler", "build", book, "-o", bundle, *flags)
    result, run_cost = measured(
        "runtime", "run", bundle, "--backend", backend, "--seed", 1, "-o", folder / f"{name} run"
    )
    verify_cost = measured("compiler", "verify", bundle, book)[1]
    figures = measured("compiler", "reference", book, *flags)[0]
    exact = (figures["continuous"] if result["continuous"] else figures)["contributions"]
    error = max(abs(result["contributions"][group]["estimate"] - exact[group]) for group in exact) / result["epsilon"]
    costs = [" / ".join(cost) for cost in (build_cost, run_cost, verify_cost)]
    return [name, f"{result['qubits']:,}", f"{built['queries']['u_p']:,}", backend, *costs, f"{error:.2f}"]


def main(german_credit: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, examples = Path(scratch), DOCS.parent / "examples"

        def saved(book: dict[str, Any]) -> Path:
            (folder / "book.json").write_text(json.dumps(book))
            return folder / "book.json"

        jobs = [
            whole_job("two_loans", saved(two_loans()), "aer", folder),
            whole_job("three_loans", saved(three_loans()), "aer", folder),
            whole_job("ladder_12", saved(ladder(12)), "engine", folder),
            whole_job("ladder_12, arithmetic", saved(ladder(12)), "engine", folder, "--oracles", "arithmetic"),
            whole_job("ladder_20", saved(ladder(20)), "engine", folder),
            whole_job("regional_bank", examples / "regional_bank.csv", "sampled", folder),
            *(whole_job("german_credit", saved(without_grid(path)), "sampled", folder) for path in german_credit),
            whole_job("two_sector_t", examples / "two_sector_t.json", "sampled", folder),
        ]
        header = ["Portfolio", "Qubits", "Calls to U_P", "Backend", "`build`", "`run`", "`verify`", "Error / epsilon"]
        publish("size", markdown_table(header, jobs))

        rows = []
        for name, book in [
            *((f"{count:,} obligors", synthetic_book(count)) for count in (1000, 2000)),
            ("10,000, `--oracles table`", synthetic_book(10_000) | {"oracles": "table"}),
            ("1,000, a group each", synthetic_book(1000, groups=1000)),
            ("1,000, exposures over 6 orders of magnitude", synthetic_book(1000, spread=2.3)),
        ]:
            built, build_cost = measured("compiler", "build", saved(book), "-o", folder / "scale")
            megabytes = sum(path.stat().st_size for path in (folder / "scale").rglob("*.qasm")) / 2**20
            qubits = max(program["qubits"] for program in built["programs"].values())
            reference_cost = measured("compiler", "reference", saved(book))[1]
            rows.append([name, f"{qubits:,}", f"{megabytes:,.0f}", " / ".join(build_cost), " / ".join(reference_cost)])
        publish("scale", markdown_table(["Book", "Qubits", "Bundle, MB", "`build`", "`reference`"], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
