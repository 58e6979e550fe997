"""The decoded result of a run, as JSON, a table, a DataFrame and a notebook cell."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from runtime.errors import InputError
from runtime.result.cell import render_cell
from runtime.result.text import render_text
from runtime.support.reading import Reading

if TYPE_CHECKING:
    import pandas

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
    """Amounts are in the portfolio's unit. All intervals hold together with probability 1 - delta."""

    measure: str
    estimator: str  # the kind of the manifest's `decoding`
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

    @property
    def measure_name(self) -> str:
        return MEASURE_NAMES[self.measure]

    @property
    def model_name(self) -> str:
        return "continuous" if self.continuous else "discretised"

    @property
    def confidence(self) -> float | None:
        return self.figures.get("confidence")

    @property
    def reading(self) -> Reading:
        return Reading.of(self.portfolio)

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
        return render_text(self, exact, exact_label)

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row per group and no total, so that columns can be summed. A search for VaR has the one row "VaR"."""
        try:
            import pandas
        except ImportError:
            raise InputError("a DataFrame needs pandas. Install it with: pip install pandas") from None
        rows = {
            group: {**asdict(interval), "share": self.share(group), "exposure": self.exposures[group]}
            for group, interval in self.contributions.items()
        }
        frame = pandas.DataFrame.from_dict(rows or {"VaR": asdict(self.total)}, orient="index")
        frame.index.name = "group" if rows else "measure"
        frame.attrs.update(measure=self.measure, unit=self.reading.unit, warnings=list(self.warnings))
        return frame

    def _repr_html_(self) -> str:
        return render_cell(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.to_text())
