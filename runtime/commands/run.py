"""`tailshare run`."""

import argparse
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from runtime.report.reference_file import load_reference, require_reference
from runtime.result import Result
from runtime.run import run
from runtime.support.cli import Output
from runtime.support.console import to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bundle", type=Path, metavar="BUNDLE", help="a folder that `build` wrote")
    add("-o", "--output", type=Path, metavar="RUN", help="the folder to write or resume (default: under runs/)")
    add_run_arguments(parser)


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags that `estimate` takes too."""
    add = parser.add_argument_group("running").add_argument
    add(
        "--backend",
        default="auto",
        metavar="NAME",
        help="auto (the default), engine, sampled, aer, qdk, braket, braket:ARN, ibm:NAME, fake:NAME, or a plug-in",
    )
    add("--seed", type=int, metavar="N", help="seed for the simulators (default: drawn, and recorded in the folder)")
    add("--reference", type=Path, metavar="FILE", help="show the classical values from `reference --json`")
    add("--noise", type=float, default=0.0, metavar="P", help="aer: depolarise each cx and one-qubit gate")
    add("--readout-noise", type=float, default=0.0, metavar="P", help="aer: flip each measured bit")
    add("--scheduler", metavar="ADDRESS", help="simulate on the Dask cluster whose scheduler is at this address")
    add("--yes", action="store_true", help="send the jobs to a device that may charge; without it, only show the size")


def run_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those flags as keywords of `run`."""
    return {name: getattr(args, name) for name in ("backend", "seed", "noise", "readout_noise", "scheduler", "yes")}


def execute(args: argparse.Namespace) -> Output:
    if args.reference:
        require_reference(args.reference)
    with interrupt_at_once():
        result = run(args.bundle, output=args.output, progress=to_stderr, **run_options(args))
    return result_output(result, args.reference)


def result_output(result: Result, reference_file: Path | None) -> Output:
    if reference_file is None:
        return Output(result.to_text(), result.to_json())
    reference = load_reference(reference_file, result)
    text = result.to_text(reference.values, reference.label.lower())
    return Output(text, {**result.to_json(), "exact": dict(reference.values), "exact_model": result.model_name})


@contextmanager
def interrupt_at_once() -> Iterator[None]:
    """Python would not see Ctrl-C until a simulator's native code returned. A run is safe to end at any moment."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
