"""The windows that builds choose, and the stated bounds against the continuous model: `python -m benchmarks.window`."""

from typing import Any

import numpy as np

from benchmarks.publishing import markdown_table, publish
from compiler.model import discretise, prepass
from compiler.portfolio import load_portfolio
from tests.model import continuous

EXAMPLES = ("regional_bank.csv", "two_sector_t.json")
RANDOM_BOOKS = 200


def windows() -> str:
    rows = []
    for name in EXAMPLES:
        for confidence in (0.99, 0.999):
            found = discretise(load_portfolio(f"examples/{name}", confidence=confidence))
            model, window = found.model, found.model.window
            assert window
            entries = max(len(driver.values) for driver in model.drivers) * len(model.grid.scale_values)
            ends = f"{window.factor.low:.3g} to {window.factor.high:.3g}"
            slide = f", plus {window.slope:g} S" if window.slope else ""
            flag, charge = f"{prepass(model).probability:.2f}", f"{found.error.each / found.epsilon:.0%}"
            rows.append([f"`{name}`", f"{confidence:.1%}", entries, ends + slide, flag, charge])
    return markdown_table(["Example", "Confidence", "Table entries", "Window", "Pr(flag)", "Charged to epsilon"], rows)


def random_book(seed: int) -> dict[str, Any]:
    """A third have pools of whole amounts. The rest have a few irregular loans, some on two factors or under t."""
    random, has_pools = np.random.default_rng([1, seed]), seed % 3 == 0
    groups, kind = random.integers(1, 4), 2 if has_pools else random.integers(5)
    rows: list[dict[str, Any]] = []
    for number in range(random.integers(2, 7 if has_pools else 12)):
        exposure = float(random.choice([1, 2, 3, 7, 40]) if has_pools else np.exp(random.normal(6, 1.5)).round(2))
        pds = [10 ** random.uniform(-6, -0.5), 10 ** random.uniform(-2.5, -1), 0, 1]
        loadings = [random.uniform(0.1, 0.7), 0.95, 0, -0.4]
        rows.append(
            {
                "id": f"o{number}",
                "group": f"g{number % groups}",
                "exposure": exposure,
                "pd": float(random.choice(pds, p=[0.4, 0.5, 0.05, 0.05])),
                "loading": float(random.choice(loadings, p=[0.7, 0.1, 0.1, 0.1])),
                "copies": int(random.choice([1, 20, 150])) if has_pools and exposure < 7 else 1,
            }
        )
    book: dict[str, Any] = {
        "obligors": rows,
        "measure": str(random.choice(["cvar", "es", "var", "var-contributions"])),
        "epsilon": str(random.choice(["0.2%", "1%", "5%"])),
        "confidence": float(random.choice([0.9, 0.99, 0.999, 0.9999])),
    }
    if kind == 0:
        book |= {"copula": "t", "degrees_of_freedom": float(random.choice([3, 8, 30]))}
    if kind == 1:
        correlation = float(random.choice([-0.5, 0, 0.6]))
        book |= {"factors": ["x", "y"], "factor_correlation": [[1, correlation], [correlation, 1]]}
        for row in rows:
            row["sector"] = str(random.choice(["x", "y"]))
    return book


def bounds() -> str:
    broken, stated = 0, []
    for seed in range(RANDOM_BOOKS):
        portfolio = load_portfolio(random_book(seed))
        found = discretise(portfolio)
        truth = continuous.by_convolution(portfolio) if seed % 3 == 0 else continuous.by_enumeration(portfolio, 0.15)
        summary, is_var = prepass(found.model), portfolio.settings.measure == "var"
        apart = (np.array([summary.threshold]) if is_var else summary.means) * found.model.loss_unit - truth.figures
        excess = max(np.abs(apart).max() - found.error.each, 0 if is_var else abs(apart.sum()) - found.error.total)
        broken += excess > 1e-5 * found.epsilon
        stated.append(found.error.each / found.epsilon)
    return (
        f"Of {RANDOM_BOOKS} random books, over all four measures, {broken} broke a stated bound. The bound was "
        f"{np.median(stated):.0%} of epsilon at the median,\nand above half of it on {sum(s > 0.501 for s in stated)}."
    )


if __name__ == "__main__":
    publish("windows", windows(), "model.md")
    publish("bounds", bounds(), "model.md")
