"""`tailshare resources`."""

import argparse
import textwrap
from collections.abc import Iterable, Mapping

from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from compiler.resources import Resources, resources
from compiler.resources.counts import Counts
from runtime.support.cli import Output
from runtime.support.console import printable, table, to_stderr
from runtime.support.reading import Reading

_LINE_WIDTH = 116
_QUERIES = {"u_sn": "U^SN", "arithmetic": "Arithmetic circuits", "controlled_rotations": "Controlled rotations"}
_TIME_UNITS = (("years", 31_557_600), ("days", 86_400), ("hours", 3_600), ("minutes", 60))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_portfolio_arguments(parser)


def execute(args: argparse.Namespace) -> Output:
    result = resources(portfolio_from_arguments(args), progress=to_stderr)
    settings = ", ".join(f"{key} {value}" for key, value in result.settings.items() if not isinstance(value, list))
    sections = [
        "\n".join(map(_wrap, [*Reading.of(result.portfolio).lines(), f"groups {result.groups:,}, {settings}"])),
        _counts("Oracle, per call", "Calls", result.oracles),
        _counts("Program, per shot", "Shots", {**result.programs, _whole(result): result.job}),
        _physical(result),
        _queries(result),
        _advantage(result),
        _classical(result),
        _bullets(result.verdict),
        "\n".join(_wrap(warning, "Warning: ") for warning in result.warnings),
        "Approximations:\n" + _bullets(result.approximations),
    ]
    return Output("\n\n".join(filter(None, sections)), result.to_json())


def _whole(result: Resources) -> str:
    return "Whole search, at most" if result.settings["measure"] == "var" else "Whole job, all shots"


def _counts(title: str, runs: str, rows: Mapping[str, Counts]) -> str:
    cells = [
        [name, *map(_number, (c.qubits, c.depth, c.toffolis, c.rotations, c.cx, c.t, c.runs))]
        for name, c in rows.items()
    ]
    return table([title, "Qubits", "Depth", "Toffolis", "Rotations", "CX", "T", runs], cells)


def _physical(result: Resources) -> str:
    if not (found := result.physical):
        return ""
    rows = [
        [_duration(machine.seconds), *map(_number, (machine.qubits, machine.code_distance, machine.t_factories))]
        for machine in found.frontier
    ]
    assumed = (
        f"One error-corrected machine runs the shots one after another (the QDK's estimator: {found.qubit_model}, "
        f"surface code, error budget {found.error:.3g}). "
        + ("A slower one needs fewer T factories." if len(rows) > 1 else "A slower one would save under 1% of qubits.")
    )
    return f"{table(['Run time', 'Physical qubits', 'Code distance', 'T factories'], rows)}\n{_wrap(assumed)}"


def _duration(seconds: float) -> str:
    unit, size = next((pair for pair in _TIME_UNITS if seconds >= 2 * pair[1]), ("seconds", 1))
    return f"{seconds / size:{',.0f' if seconds >= 100 * size else '.3g'}} {unit}"


def _queries(result: Resources) -> str:
    paper = result.paper_queries
    rows = [
        [label, _number(getattr(result.our_queries, key)), _number(getattr(paper, key)) if paper else "-"]
        for key, label in _QUERIES.items()
    ]
    return table(["Queries, whole job", "Ours", "The paper's formula"], rows)


def _advantage(result: Resources) -> str:
    if not (condition := result.advantage):
        return ""
    return _wrap(
        "The paper's condition for an advantage, without constants or logarithms: sigma_max^2 / (epsilon^2 p) far "
        f"above the number of groups. Here it is {condition.ratio:.3g} against {condition.groups:,}. In the paper's "
        f"example, with p, the PD in the tail and epsilon / C_max all 0.01, it is {condition.paper_example:.2g}."
    )


def _classical(result: Resources) -> str:
    error = "tail_error" if result.settings["measure"] == "var" else "epsilon"
    baselines = {"Plain Monte Carlo": result.classical.plain, "Importance sampling": result.classical.importance}
    rows = [
        [name, _number(baseline.samples), "-" if baseline.break_even is None else f"{baseline.break_even:,.12g}"]
        for name, baseline in baselines.items()
    ]
    header = [f"At {error} {result.classical.error:,.12g}", "Queries or samples", f"Break-even {error}"]
    ours = [["Our tail oracle", _number(result.queries["u_tail"]), ""]]
    ours += [["Our classical pre-pass", _number(result.prepass.samples), ""]] * bool(result.prepass.samples)
    return table(header, [*ours, *rows])


def _number(count: int) -> str:
    return f"{count:,}" if count < 10**10 else f"{count:.3e}"


def _wrap(text: str, first: str = "") -> str:
    indent = " " * len(first)
    return textwrap.fill(printable(text), _LINE_WIDTH, initial_indent=first, subsequent_indent=indent)


def _bullets(sentences: Iterable[str]) -> str:
    return "\n".join(_wrap(sentence, "- ") for sentence in sentences)
