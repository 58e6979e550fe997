"""The pooled route at a bank's size. `python -m benchmarks.pooled [GERMAN_CREDIT.json]`

The German Credit loans are public data that this repository does not hold; without the file, their row is left out.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.publishing import markdown_table, publish
from benchmarks.size import measured

GRADES = (0.0003, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.04, 0.08)
SECTORS = [f"s{number}" for number in range(5)]
DEEP = ("--confidence", "0.999")


def bank(path: Path, loans: int, *, own_pds: bool = False, sectors: bool = False) -> Path:
    """Log-normal exposures in 10 groups, with the Basel correlation for each PD. Every group has every sector."""
    random = np.random.default_rng(loans)
    pds = np.exp(random.uniform(-8, -2.5, loans)).round(12) if own_pds else random.choice(GRADES, loans)
    columns = {
        "id": [f"L{k}" for k in range(loans)],
        "group": [f"g{k}" for k in random.choice(10, loans, p=np.arange(1, 11) / 55).tolist()],
        "exposure": random.lognormal(10, 1.2, loans).round(2).tolist(),
        "pd": pds.tolist(),
        "rho": (0.12 + 0.12 * np.exp(-50 * pds)).round(6).tolist(),
    }
    if sectors:
        columns["sector"] = random.choice(SECTORS, loans).tolist()
    with path.open("w") as file:
        file.write(",".join(columns) + "\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in zip(*columns.values(), strict=True))
    return path


def books(folder: Path, german_credit: list[str]) -> Iterator[tuple[str, Path, tuple[object, ...]]]:
    for given in german_credit:
        book = {key: value for key, value in json.loads(Path(given).read_text()).items() if "factor_" not in key}
        (folder / "german.json").write_text(json.dumps(book))
        yield "`german_credit`, 99%", folder / "german.json", ("--oracles", "pooled")
    for loans in (10**4, 10**5, 10**6):
        yield f"{loans:,} loans in 8 grades", bank(folder / "book.csv", loans), DEEP
    yield "1,000,000 loans, a PD for each", bank(folder / "book.csv", 10**6, own_pds=True), DEEP
    correlation = (0.5 + 0.5 * np.eye(len(SECTORS))).tolist()
    (folder / "sectors.json").write_text(json.dumps({"factors": SECTORS, "factor_correlation": correlation}))
    flags = (*DEEP, "--settings", folder / "sectors.json")
    yield "100,000 loans, 5 sector factors", bank(folder / "book.csv", 10**5, sectors=True), flags
    for count in (10**4, 10**6):
        rows = "".join(f"r{k},g{k},{count},{count},{pd},0.15\n" for k, pd in enumerate(GRADES[3:6]))
        (folder / "book.csv").write_text(f"id,group,count,exposure,pd,rho\n{rows}")
        yield f"3 rows, each with a `count` of {count:,}", folder / "book.csv", DEEP


def whole_job(book: Path, flags: tuple[object, ...], folder: Path) -> tuple[list[str], list[str]]:
    bundle = folder / "bundle"
    built, build_cost = measured("compiler", "build", book, "-o", bundle, *flags)
    result, run_cost = measured("runtime", "run", bundle, "--backend", "sampled", "--seed", 1, "-o", folder / "run")
    verify_cost = measured("compiler", "verify", bundle, book, *flags)[1]
    t_gates, truth = _t_gates_and_truth(book, flags)
    epsilon, stated = result["epsilon"], built["model_error"]
    error = max(abs(result["contributions"][group]["estimate"] - truth[group]) for group in truth)
    megabytes = sum(path.stat().st_size for path in bundle.rglob("*.qasm")) / 1e6
    circuit = [f"{result['qubits']:,}", f"{megabytes:.1f}", f"{built['queries']['u_tail']:,}", f"{t_gates:.1e}"]
    errors = [f"{stated['each'] / epsilon:.2f}, {stated['total'] / epsilon:.2f}", f"{error / epsilon:.2f}"]
    return [*circuit, *errors], [" / ".join(cost) for cost in (build_cost, run_cost, verify_cost)]


def _t_gates_and_truth(book: Path, flags: tuple[object, ...]) -> tuple[int, dict[str, float]]:
    """From one design, which costs less than the commands `resources` and `reference` would."""
    from compiler.design import design
    from compiler.portfolio import load_portfolio
    from compiler.resources.counts import logical_costs

    settings = {str(flag).removeprefix("--"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    if "settings" in settings:
        settings |= json.loads(Path(str(settings.pop("settings"))).read_text())
    if "confidence" in settings:
        settings["confidence"] = float(str(settings["confidence"]))
    planned = design(load_portfolio(book, **settings))
    truth = planned.discretisation.target.estimated.tolist()
    return logical_costs(planned).job.t, dict(zip(planned.model.portfolio.groups, truth, strict=True))


def main(german_credit: list[str]) -> None:
    sizes, times = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for number, (name, book, flags) in enumerate(books(Path(scratch), german_credit)):
            size, cost = whole_job(book, flags, Path(scratch) / str(number))
            sizes.append([name, *size])
            times.append([name, *cost])
    header = ["Book", "Qubits", "QASM, MB", "Calls to `tail`", "T gates", "Model's error: each, sum", "Run's error"]
    publish("pooled-size", markdown_table(header, sizes), "pooled.md")
    publish("pooled-time", markdown_table(["Book", "`build`", "`run`", "`verify`"], times), "pooled.md")


if __name__ == "__main__":
    main(sys.argv[1:])
