"""What does each change to the paper's route gain? `python -m benchmarks.routes [GERMAN_CREDIT.json]`

The German Credit loans are public data that this repository does not hold; without the file, their rows are left out.
"""

import json
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from benchmarks.publishing import DOCS, markdown_table, publish
from compiler.design import Design, design
from compiler.portfolio import load_portfolio
from compiler.resources.classical import compare
from compiler.resources.counts import logical_costs
from tests.books import ladder

_SHALLOW = {"grid_bits": 3}
ROUTES: dict[str, dict[str, Any]] = {
    "The paper's route": {"factor_range": 4, "amplification": "fixed-point", **_SHALLOW},
    "+ window": {"amplification": "fixed-point", **_SHALLOW},
    "+ aimed": _SHALLOW,
    "+ deep shots: the default": {},
}
EPSILON_FACTORS = (3, 1, 0.3, 0.1)
IMPORTANCE = "Importance sampling"


def without_grid(path: str) -> dict[str, Any]:
    book = json.loads(Path(path).read_text(encoding="utf-8"))
    return {key: value for key, value in book.items() if key not in ("factor_bits", "factor_range")}


def planned(book: Any, settings: dict[str, Any]) -> Design:
    has_grid = isinstance(book, dict) and "factor_range" in book
    return design(load_portfolio(book, **{k: v for k, v in settings.items() if not (has_grid and k == "factor_range")}))


def cost(found: Design) -> str:
    return f"{found.estimator.queries['u_tail']:,} / {logical_costs(found).job.t:.1e}"


def curve(found: Design) -> list[int]:
    estimator = found.estimator
    return [estimator.queries["u_tail"] if f == 1 else estimator.calls_at(f * found.epsilon) for f in EPSILON_FACTORS]


def main(german_credit: list[str]) -> None:
    examples = DOCS.parent / "examples"
    books = {
        **({"german_credit": without_grid(german_credit[0])} if german_credit else {}),
        "regional_bank": examples / "regional_bank.csv",
        "two_sector_t": examples / "two_sector_t.json",
        "ladder_12": ladder(12),
    }
    figure, axes = plt.subplots(1, len(books), figsize=(3.2 * len(books), 3.4), layout="constrained")
    gains, by_epsilon = [], []
    for (name, book), axis in zip(books.items(), axes, strict=True):
        designs = [planned(book, settings) for settings in ROUTES.values()]
        paper, default = designs[0], designs[-1]
        deeper = f"{planned(book, {'confidence': 0.999}).estimator.queries['u_tail']:,}"
        qubits = [f"{max(p.width for p in found.estimator.programs):,}" for found in (paper, default)]
        gains.append([name, *map(cost, designs), " to ".join(qubits), deeper])
        print(*gains[-1], sep=" | ", file=sys.stderr, flush=True)

        samples = compare(default).importance.samples
        curves = {
            "The paper's route": curve(paper),
            "The default": curve(default),
            IMPORTANCE: [round(samples / factor**2) for factor in EPSILON_FACTORS],
        }
        epsilons = [factor * default.epsilon for factor in EPSILON_FACTORS]
        for index, epsilon in enumerate(epsilons):
            by_epsilon.append([name * (not index), f"{epsilon:,.6g}", *(f"{own[index]:,}" for own in curves.values())])
        for (label, counts), marker in zip(curves.items(), "so^", strict=True):
            axis.loglog(epsilons, counts, marker=marker, label=label)
        axis.set(xlabel="epsilon", title=name)
        axis.invert_xaxis()
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("calls to the tail oracle, or samples")
    axes[0].legend(fontsize="small")
    figure.savefig(DOCS / "images" / "routes.png", dpi=100)
    publish("gains", markdown_table(["Book", *ROUTES, "Qubits", "Default at 99.9%"], gains))
    publish("routes", markdown_table(["Book", "epsilon", *curves], by_epsilon))


if __name__ == "__main__":
    main(sys.argv[1:])
