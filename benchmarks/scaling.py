"""How do the calls to the tail oracle grow with 1/epsilon and with the groups? `python -m benchmarks.scaling`"""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.publishing import DOCS, markdown_table, publish
from compiler.build import build
from compiler.design import Design, design
from compiler.estimators import Problem
from compiler.estimators.multivariate import goal_of
from compiler.planner.wide import plan_wide
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from compiler.resources import monte_carlo_samples
from runtime.run import run
from tests.books import ladder

RATIOS = [10**power for power in range(1, 7)]  # sigma / epsilon
MOST_RATIO_RUN = 1000
GROUPS = [4**power for power in range(5)]
RATIO_FOR_GROUPS = 100
SCALAR_GROUPS_PLANNED = 4
SCALAR_GRID_BITS = 7
METHODS = ["Multivariate", "One estimation per group", "Monte Carlo"]


def at_ratio(book: dict[str, Any], ratio: float) -> dict[str, Any]:
    return book | {"epsilon": max(reference(book).sigma.values()) / ratio}


def scalar_calls(planned: Design) -> float:
    """The same planner on one group at a time, with that group's own spread, a wide grid, and delta shared."""
    summary, groups = planned.prepass, len(planned.model.portfolio.groups)
    goal = goal_of(Problem(planned.route, planned.discretisation, summary), 0.0, SCALAR_GRID_BITS)
    calls = []
    for group in range(min(groups, SCALAR_GROUPS_PLANNED)):
        shape, outside = (replace(own, losses=own.losses[:, [group]]) for own in (summary.shape, summary.outside))
        alone = replace(
            summary, means=summary.means[[group]], sigmas=summary.sigmas[[group]], shape=shape, outside=outside
        )
        own_goal = replace(goal, delta=goal.delta / groups, exposure=float(planned.model.group_units[group]))
        calls.append(plan_wide(alone, own_goal, SCALAR_GRID_BITS).u_tail)
    return groups * float(np.mean(calls))


def costs(book: dict[str, Any]) -> list[float]:
    planned = design(load_portfolio(book))
    summary = planned.prepass
    variance = (summary.sigmas.max() * planned.model.loss_unit) ** 2 / summary.probability
    samples = monte_carlo_samples(variance, planned.epsilon, book["delta"], len(summary.means))
    return [planned.estimator.queries["u_tail"], scalar_calls(planned), samples]


def error_of_a_run(book: dict[str, Any]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        result = run(build(book, Path(folder, "bundle")), backend="engine", seed=1, output=Path(folder, "run"))
    exact = reference(book).contributions
    return f"{max(abs(result.contributions[group].estimate - exact[group]) for group in exact) / result.epsilon:.2f}"


def exponents(sizes: list[int], table: list[list[float]]) -> list[str]:
    return [f"**{slope:.2f}**" for slope in np.polyfit(np.log(sizes), np.log(table), 1)[0]]


def main() -> None:
    books = [at_ratio(ladder(12), ratio) for ratio in RATIOS]
    by_ratio = [costs(book) for book in books]
    by_groups = [costs(at_ratio(ladder(256, groups), RATIO_FOR_GROUPS)) for groups in GROUPS]
    first = [
        [f"{ratio:,}", *(f"{cost:.2e}" for cost in row), error_of_a_run(book) if ratio <= MOST_RATIO_RUN else "planned"]
        for ratio, row, book in zip(RATIOS, by_ratio, books, strict=True)
    ]
    first.append(["Exponent, 10 to 1,000", *exponents(RATIOS[:3], by_ratio[:3]), "run"])
    first.append(["Exponent, 1,000 to 1,000,000", *exponents(RATIOS[2:], by_ratio[2:]), "planned"])
    second = [[groups, *(f"{cost:.2e}" for cost in row)] for groups, row in zip(GROUPS, by_groups, strict=True)]
    second.append(["Exponent", *exponents(GROUPS, by_groups)])
    tables = markdown_table(["sigma / epsilon", *METHODS, "Error / epsilon of one run"], first)
    publish("scaling", "\n\n".join([tables, markdown_table(["Groups", *METHODS], second)]))

    figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    panels = [
        (RATIOS, by_ratio, "sigma / epsilon", "12 obligors, 2 groups"),
        (GROUPS, by_groups, "groups", f"256 obligors, sigma / epsilon = {RATIO_FOR_GROUPS}"),
    ]
    for axis, (sizes, table, label, title) in zip(axes, panels, strict=True):
        for method, column, marker in zip(METHODS, np.transpose(table), "os^", strict=True):
            axis.loglog(sizes, column, marker=marker, label=method)
        axis.set(xlabel=label, ylabel="calls to the tail oracle, or samples", title=title)
        axis.grid(alpha=0.3)
    axes[0].legend()
    figure.savefig(DOCS / "images" / "scaling.png", dpi=100)


if __name__ == "__main__":
    main()
