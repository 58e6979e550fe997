import argparse
from dataclasses import asdict
from pathlib import Path

from runtime.bundle import Bundle, open_bundle
from runtime.collect import BIT_ORDERS, NextBatch, collect
from runtime.export.sheet import SHEET_JSON, nearest_sheet, read_sheet
from runtime.support.cli import Output
from runtime.support.console import table, to_stderr
from runtime.support.hints import command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", type=Path, metavar="BUNDLE", help="the bundle that was exported")
    parser.add_argument("folder", type=Path, metavar="DIR", help="holds <job id>.json, .csv or .txt for each job")
    parser.add_argument(
        "--bit-order",
        choices=BIT_ORDERS,
        help="qiskit: bit 0 is the rightmost digit; braket: the leftmost, as also in the QDK. "
        "Not needed where the files state it, or the bundle has a control that shows it",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="RUN", help="write a run folder, which `report` reads")
    parser.add_argument("--device", default="vendor", metavar="NAME", help="what to call the backend in the result")


def execute(args: argparse.Namespace) -> Output:
    bundle = open_bundle(args.bundle)
    state = collect(bundle, args.folder, args.bit_order, output=args.output, device=args.device)
    if isinstance(state, NextBatch):
        return _unfinished(bundle, state, args)
    if args.output:
        to_stderr(f"Saved the run in {args.output}.")
    return Output(state.to_text(), {"finished": True, **state.to_json()})


def _unfinished(bundle: Bundle, state: NextBatch, args: argparse.Namespace) -> Output:
    beside = read_sheet(args.folder)  # If the counts lie beside the last batch, the next one replaces it there.
    output = args.folder if beside else Path(f"{args.folder.resolve()}-batch{state.batch}")
    sheet = beside or nearest_sheet(bundle, args.folder)
    words = [args.bundle, "--target", sheet.target if sheet else "flat", "--after", args.folder, "-o", output]
    words += ["--bit-order", args.bit_order] if args.bit_order else []
    next_command = command("export", *words)
    lines = [
        f"The search for VaR is not finished. Batch {state.batch} has these jobs:",
        "",
        table(["job", "shots"], [[job.id, f"{job.shots:,}"] for job in state.jobs]),
        "",
        f"Export them with the command below, add their counts to {args.folder}, and collect again.",
        "",
        f"    {next_command}",
    ]
    if not sheet:
        to_stderr(
            f"warning: the last export was not found, so the command's --target is a guess. Give the one that the "
            f"vendor takes, or copy that export's {SHEET_JSON} into {args.folder}."
        )
    jobs = [asdict(job) for job in state.jobs]
    return Output(
        "\n".join(lines), {"finished": False, "batch": state.batch, "next_jobs": jobs, "next_command": next_command}
    )
