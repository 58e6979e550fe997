"""Say in words who wins, and what the figures assume."""

from compiler.design import Design
from compiler.resources.classical import Baseline, Comparison
from compiler.resources.counts import LogicalCosts
from compiler.resources.depth import MOST_GATES_SCHEDULED
from runtime.bundle.manifest import Sampling


def verdict(planned: Design, costs: LogicalCosts, comparison: Comparison) -> list[str]:
    obligors = len(planned.model.units)
    return [
        _against(planned, "plain Monte Carlo", comparison.plain),
        _against(planned, "importance sampling", comparison.importance),
        f"A query is far dearer than a sample: one call to the tail oracle takes {costs.oracles['tail'].t:,} T gates, "
        f"and one sample about {obligors + planned.model.normal_registers:,} random numbers.",
        _recursion(planned),
    ]


def _against(planned: Design, method: str, baseline: Baseline) -> str:
    calls, samples = planned.estimator.queries["u_tail"], baseline.samples
    name = "epsilon" if planned.prepass else "tail_error"
    if baseline.classical_wins:
        outcome = f"Classical wins: {method} needs {_times(calls / samples)} fewer samples than we need queries."
    else:
        outcome = f"We need {_times(samples / calls)} fewer queries than {method} needs samples."
    if isinstance(planned.estimator.decoding, Sampling):
        return f"{outcome} The sampling estimator costs 1/epsilon^2 too, so it has no break-even."
    if baseline.break_even is None:
        return f"{outcome} No {name} that was tried changes that."
    shown = f"{baseline.break_even:,.0f}" if baseline.break_even >= 10 else f"{baseline.break_even:.2g}"
    return f"{outcome} We break even near {name} = {shown}, and need fewer below it."


def _times(ratio: float) -> str:
    return f"{ratio:,.0f} times" if ratio >= 10 else f"{ratio:.2g} times" if ratio >= 1.05 else "slightly"


def _recursion(planned: Design) -> str:
    model = planned.model
    if model.normal_registers == 1 and model.scale is None:
        return (
            "Exact recursion solves this one-factor model outright, with no sampling: `python -m compiler reference`."
        )
    return (
        "Exact recursion solves the one-factor model outright. Its cost multiplies with each further factor and with "
        "the t copula's scale; `python -m compiler reference` uses it where it can."
    )


def assumptions(planned: Design, costs: LogicalCosts) -> list[str]:
    notes = [
        "Depth is an upper bound, in layers of CX and one-qubit gates with any two qubits connected. A gate of up to "
        f"{MOST_GATES_SCHEDULED:,} standard gates is scheduled as a whole; above that, calls and shots add up.",
        f"T is an estimate: 4 for a Toffoli up to a phase, 7 for an exact one, and {costs.t_per_rotation} for each "
        f"rotation, so that the job's synthesis errors add up to {costs.synthesis_error:.3g}, on top of delta.",
    ]
    if costs.job.work_qubits:
        notes.append(
            f"Gates with three or more controls are priced with clean work qubits: {costs.job.work_qubits} more "
            "than the qubits shown."
        )
    if planned.prepass:
        notes.append("The paper gives orders of growth only. Its counts here set every hidden factor to 1.")
    else:
        notes.append("The job's figures are the most that the search can need. The paper gives no counts for VaR.")
    notes.append(
        "Sample counts use the normal approximation, and importance sampling's variance comes from a seeded pilot run. "
        "A break-even is interpolated between plans, on the same discretised model."
    )
    return [*notes, *planned.approximations]
