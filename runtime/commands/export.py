import argparse
from dataclasses import asdict
from pathlib import Path

from runtime.bundle import Bundle, open_bundle
from runtime.bundle.manifest import Job, Search
from runtime.errors import InputError
from runtime.export import TARGETS, export
from runtime.export.handoff import MAX_MB, file_size
from runtime.export.sheet import SHEET_TEXT
from runtime.support.cli import Output
from runtime.support.console import table, to_stderr
from runtime.support.hints import command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", type=Path, metavar="BUNDLE", help="the folder that `build` wrote")
    targets = "; ".join(f"{name}: {description}" for name, description in TARGETS.items())
    parser.add_argument("--target", required=True, choices=TARGETS, help=targets)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to write")
    parser.add_argument(
        "--max-mb",
        type=float,
        default=MAX_MB,
        metavar="N",
        help="refuse to write more megabytes (default: %(default)s)",
    )
    parser.add_argument(
        "--after", type=Path, metavar="COUNTS", help="in a search for VaR, write the batch that follows these counts"
    )
    parser.add_argument("--bit-order", choices=("qiskit", "braket"), help="of the counts in --after, as for `collect`")


def execute(args: argparse.Namespace) -> Output:
    if args.bit_order and not args.after:
        raise InputError("--bit-order describes the counts that --after names. Give both, or neither.")
    bundle = open_bundle(args.bundle)
    jobs = _next_jobs(bundle, args) if args.after else None
    sheet = export(bundle, args.target, args.output, jobs=jobs, max_mb=args.max_mb, progress=to_stderr)
    for warning in sheet.warnings:
        to_stderr(f"warning: {warning}")
    rows = [
        [job.file, f"{job.shots:,}", f"{job.qubits:,}", f"{sum(job.gates.values()):,}", file_size(job.bytes)]
        for job in sheet.jobs
    ]
    lines = [
        table(["file", "shots", "qubits", "gates", "size"], rows),
        "",
        f"Wrote these jobs of bundle {sheet.bundle} to {args.output}. {SHEET_TEXT} tells the vendor what to do.",
        f"The files hold no obligor or group names, but their angles and wiring reveal {_revealed(bundle)}",
        "Send this folder, and never the bundle's.",
    ]
    if isinstance(bundle.manifest.decoding, Search):
        lines.append("This is one batch of a search for VaR. `collect` reads its counts and says what to run next.")
    return Output("\n".join(lines), {"folder": str(args.output), **asdict(sheet)})


def _revealed(bundle: Bundle) -> str:
    if bundle.manifest.settings.get("oracles") == "pooled":
        return "each pool's law of loss, and each large obligor's PD and exposure. A small pool hides little."
    return "PDs and exposures."


def _next_jobs(bundle: Bundle, args: argparse.Namespace) -> tuple[Job, ...]:
    from runtime.collect import NextBatch, collect

    if not isinstance(bundle.manifest.decoding, Search):
        raise InputError(f"{bundle.path} is not a search for VaR, so all its jobs are one batch. Leave out --after.")
    state = collect(bundle, args.after, args.bit_order)
    if not isinstance(state, NextBatch):
        raise InputError(f"{args.after} completes the search. Decode it with `{command('collect')}`.")
    return state.jobs
