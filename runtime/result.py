"""The decoded result of a run, as JSON and as a table."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from runtime.support.console import amount, printable, table

MEASURE_NAMES = {"cvar": "CVaR", "var": "VaR", "var-contributions": "VaR", "es": "Expected shortfall"}
TOTAL_KEYS = {"cvar": "cvar", "var": "var", "var-contributions": "var", "es": "expected_shortfall"}


@dataclass(frozen=True)
class Interval:
    estimate: float
    low: float
    high: float

    @property
    def radius(self) -> float:
        return max(self.estimate - self.low, self.high - self.estimate)


@dataclass(frozen=True)
class Step:
    """The state of knowledge after one round, or after one threshold of a search for VaR."""

    label: str
    shots: int
    u_tail: int  # calls to the tail oracle in this step
    intervals: Mapping[str, Interval]  # by group; a search has the one key "VaR"


@dataclass(frozen=True)
class Result:
    """Amounts are in the portfolio's currency. All intervals hold together with probability 1 - delta."""

    measure: str
    estimator: str  # "multivariate", "sampling" or "search"
    backend: str
    epsilon: float
    delta: float
    threshold: float | None
    contributions: Mapping[str, Interval]  # empty for measure "var"
    total: Interval  # the sum of the contributions, or the VaR that the search found
    exposures: Mapping[str, float]
    steps: tuple[Step, ...]
    queries: Mapping[str, int]  # "u_p", "u_tail" and "shots", as run
    qubits: int
    approximations: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)  # further JSON keys, such as "economic_capital"
    portfolio: Mapping[str, Any] = field(default_factory=dict)  # what the compiler read, as in the manifest
    continuous: bool = False  # whether the intervals refer to the continuous model, and not to the discretised one

    def share(self, group: str) -> float:
        return self.contributions[group].estimate / self.total.estimate if self.total.estimate else 0.0

    def to_json(self) -> dict[str, Any]:
        data = asdict(self)
        figures = data.pop("figures")
        for group, entry in data["contributions"].items():
            entry["share"] = self.share(group)
        return {TOTAL_KEYS[self.measure]: self.total.estimate, **figures, **data}

    def to_text(self, exact: Mapping[str, float] | None = None, exact_label: str = "exact") -> str:
        """The table that the commands print, with a column for reference values if they are given."""
        name = MEASURE_NAMES[self.measure]

        def cells(label: str, interval: Interval, share: float, truth: float | None) -> list[str]:
            values = [interval.estimate, interval.low, interval.high]
            checks = [] if truth is None else [truth, interval.estimate - truth]
            shown = [amount(value, self.epsilon) for value in values + checks]
            return [label, *shown[:3], f"{share:.1%}", *shown[3:]]

        rows = [
            cells(group, interval, self.share(group), exact[group] if exact else None)
            for group, interval in self.contributions.items()
        ]
        rows.append(cells(name, self.total, 1.0, sum(exact.values()) if exact else None))
        header = ["group" if self.contributions else "", "estimate", "low", "high", "share"]
        given = "" if self.threshold is None else f" at v = {self.threshold:,.12g}"
        lines = [
            f"{name}{' contributions' if self.contributions else ''}{given}, on backend {self.backend}",
            "",
            table(header + ([exact_label, "difference"] if exact else []), rows),
            "",
            *(
                f"{key.replace('_', ' ').capitalize()}: {float(f'{value:.6g}'):,.12g}"
                for key, value in self.figures.items()
            ),
            f"Epsilon {self.epsilon:,.12g}, delta {self.delta:g}. {self.queries['shots']:,} shots on {self.qubits:,} "
            f"qubits made {self.queries['u_tail']:,} calls to the tail oracle.",
            *(f"Warning: {printable(warning)}" for warning in self.warnings),
            "Approximations:",
            *(f"- {printable(note)}" for note in self.approximations),
        ]
        return "\n".join(lines)
