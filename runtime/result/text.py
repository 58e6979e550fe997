"""A result for the terminal: the answer, then any warnings, then the approximations."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from runtime.support import wording
from runtime.support.console import amount, printable, table

if TYPE_CHECKING:
    from runtime.result import Interval, Result


def render_text(result: "Result", exact: Mapping[str, float] | None, exact_label: str) -> str:
    figures = {key: value for key, value in result.figures.items() if key != "confidence"}
    facts = [
        *(f"{key.replace('_', ' ').capitalize()}: {float(f'{value:.6g}'):,.12g}" for key, value in figures.items()),
        promise(result),
        f"Epsilon {result.epsilon:,.12g}, delta {result.delta:g}. {cost(result)}",
        *result.reading.lines(),
    ]
    warnings = [f"Warning: {warning}" for warning in result.warnings]
    approximations = ["Approximations:", *(f"- {note}" for note in dict.fromkeys(result.approximations))]
    paragraphs = ["\n".join(map(printable, lines)) for lines in (facts, warnings, approximations) if lines]
    return "\n\n".join([printable(heading(result)), _table(result, exact, exact_label), *paragraphs])


def heading(result: "Result") -> str:
    name = result.measure_name + (" contributions" if result.contributions else "")
    level = "" if result.confidence is None else f" at {wording.percent(result.confidence)}"
    given = "" if result.threshold is None else f"{', with' if level else ' at'} v = {result.threshold:,.12g}"
    unit = f", in {result.reading.unit}" if result.reading.unit else ""
    return f"{name}{level}{given}{unit}, on backend {result.backend}"


def promise(result: "Result") -> str:
    subject = "All intervals hold together" if result.contributions else "The interval holds"
    return f"{subject} with probability {wording.certainty(result.delta)}, for the {result.model_name} model."


def cost(result: "Result") -> str:
    shots, calls = result.queries["shots"], result.queries["u_tail"]
    return f"{shots:,} shot{'s' * (shots != 1)} on {result.qubits:,} qubits made {calls:,} calls to the tail oracle."


def _table(result: "Result", exact: Mapping[str, float] | None, exact_label: str) -> str:
    def cells(label: str, interval: "Interval", share: float, truth: float | None) -> list[str]:
        values = [interval.estimate, interval.low, interval.high]
        checks = [] if truth is None else [truth, interval.estimate - truth]
        shown = [amount(value, result.epsilon) for value in values + checks]
        return [label, *shown[:3], f"{share:.1%}", *shown[3:]]

    rows = [
        cells(group, interval, result.share(group), exact[group] if exact else None)
        for group, interval in result.contributions.items()
    ]
    rows.append(cells(result.measure_name, result.total, 1.0, sum(exact.values()) if exact else None))
    header = ["group" if result.contributions else "", "estimate", "low", "high", "share"]
    return table(header + ([exact_label, "difference"] if exact else []), rows)
