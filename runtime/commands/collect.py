import argparse
import shlex
from dataclasses import asdict
from pathlib import Path

from runtime.collect import BIT_ORDERS, NextBatch, collect
from runtime.export.sheet import read_sheet
from runtime.support.cli import Output
from runtime.support.console import table, to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", type=Path, metavar="BUNDLE", help="the bundle that was exported")
    parser.add_argument("folder", type=Path, metavar="DIR", help="holds <job id>.json or <job id>.csv for each job")
    parser.add_argument(
        "--bit-order",
        choices=BIT_ORDERS,
        help="qiskit: bit 0 is the rightmost digit; braket: the leftmost, as also in the QDK. "
        "Qiskit's and Braket's own result files need none",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="RUN", help="write a run folder, which `report` reads")
    parser.add_argument("--device", default="vendor", metavar="NAME", help="what to call the backend in the result")


def execute(args: argparse.Namespace) -> Output:
    state = collect(args.bundle, args.folder, args.bit_order, output=args.output, device=args.device)
    if isinstance(state, NextBatch):
        return _unfinished(state, args)
    if args.output:
        to_stderr(f"Saved the run in {args.output}.")
    return Output(state.to_text(), {"finished": True, **state.to_json()})


def _unfinished(state: NextBatch, args: argparse.Namespace) -> Output:
    sheet = read_sheet(args.folder)  # If the counts lie beside the last batch, the next one replaces it there.
    target, output = (sheet.target, args.folder) if sheet else ("flat", f"{args.folder.absolute()}-batch{state.batch}")
    words = ["export", args.bundle, "--target", target, "--after", args.folder, "-o", output]
    words += ["--bit-order", args.bit_order] if args.bit_order else []
    command = shlex.join(["python", "-m", "runtime", *map(str, words)])
    lines = [
        f"The search for VaR is not finished. Batch {state.batch} has these jobs:",
        "",
        table(["job", "shots"], [[job.id, f"{job.shots:,}"] for job in state.jobs]),
        "",
        f"Export them with the command below, add their counts to {args.folder}, and collect again.",
        "",
        f"    {command}",
    ]
    jobs = [asdict(job) for job in state.jobs]
    return Output(
        "\n".join(lines), {"finished": False, "batch": state.batch, "next_jobs": jobs, "next_command": command}
    )
