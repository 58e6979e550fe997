"""`tailshare build`."""

import argparse
from pathlib import Path

from compiler.build import build, check
from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from runtime.bundle import Bundle
from runtime.support.cli import Output
from runtime.support.console import printable, table, to_stderr
from runtime.support.hints import command, quoted
from runtime.support.reading import Reading

_JSON_KEYS = (
    *("measure", "threshold", "epsilon", "delta", "settings", "plan", "programs", "queries"),
    *("approximations", "model_error", "warnings", "portfolio"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_portfolio_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="BUNDLE", help="the folder to write (default: out/<stem>)")
    parser.add_argument("--check", action="store_true", help="write nothing, and exit 1 if BUNDLE is stale")


def execute(args: argparse.Namespace) -> Output:
    portfolio = portfolio_from_arguments(args)
    folder = args.output or Path("out") / (Path(args.portfolio).stem.strip(".") or "portfolio")
    if args.check:
        stale = check(portfolio, folder, progress=to_stderr)
        shown = printable(str(folder))
        listing = [f"{shown} is stale. Build again without --check to update:", *(f"  {name}" for name in stale)]
        text = "\n".join(listing) if stale else f"{shown} is current."
        return Output(text, {"bundle": str(folder), "stale": stale}, status=1 if stale else 0)
    bundle = build(portfolio, folder, progress=to_stderr)
    data = bundle.manifest.to_json()
    return Output(_summary(bundle), {"bundle": str(folder), **{key: data[key] for key in _JSON_KEYS}})


def _summary(bundle: Bundle) -> str:
    manifest = bundle.manifest
    rows = []
    for path, program in manifest.programs.items():
        shots = [job.shots for job in manifest.jobs if job.program == path]
        figures = (program.qubits, program.gates, program.u_tail, len(shots), sum(shots))
        rows.append([path, *(f"{figure:,}" for figure in figures)])
    settings = ", ".join(f"{key} {value}" for key, value in manifest.settings.items() if not isinstance(value, list))
    calls = f"{manifest.queries['u_tail']:,} calls to the tail oracle"
    if manifest.measure == "var":
        calls = f"at most {calls}, and usually far fewer. The jobs above are the search's first batch"
    elif manifest.queries["u_p"]:
        calls += f", in {manifest.queries['u_p']:,} calls to U_P"
    lines = [
        printable(f"Wrote {quoted(bundle.path)}: {settings}"),
        *map(printable, Reading.of(manifest.portfolio).lines()),
        "",
        table(["program", "qubits", "gates", "tail calls", "jobs", "shots"], rows),
        "",
        f"A run makes {calls}.",
        *(f"Warning: {printable(warning)}" for warning in manifest.warnings),
        "Approximations:",
        *(f"- {printable(note)}" for note in manifest.approximations),
        printable(f"Next: {command('run', bundle.path)}"),
    ]
    return "\n".join(lines)
