"""python -m runtime run"""

import argparse
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from runtime.errors import InputError
from runtime.run import run
from runtime.support.cli import Output
from runtime.support.console import to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bundle", type=Path, metavar="BUNDLE", help="a folder that `compiler build` wrote")
    add(
        "--backend",
        default="auto",
        metavar="NAME",
        help="auto (the default), engine, sampled, aer, qdk, braket, braket:ARN, ibm:NAME, fake:NAME, or a plug-in",
    )
    add("--seed", type=int, metavar="N", help="seed for the simulators (default: drawn, and recorded in the folder)")
    add("-o", "--output", type=Path, metavar="RUN", help="the folder to write or resume (default: under runs/)")
    add("--reference", type=Path, metavar="FILE", help="show the exact values from `compiler reference --json`")
    add("--noise", type=float, default=0.0, metavar="P", help="aer: depolarise each cx and one-qubit gate")
    add("--readout-noise", type=float, default=0.0, metavar="P", help="aer: flip each measured bit")
    add("--scheduler", metavar="ADDRESS", help="simulate on the Dask cluster whose scheduler is at this address")
    add("--yes", action="store_true", help="send the jobs to a device that may charge; without it, only show the size")


def execute(args: argparse.Namespace) -> Output:
    if args.reference and not args.reference.exists():  # Say so now, not after a long run.
        raise InputError(f"{args.reference} does not exist. Write it with `compiler reference PORTFOLIO --json`.")
    with _interrupt_at_once():
        result = run(
            args.bundle,
            backend=args.backend,
            seed=args.seed,
            output=args.output,
            noise=args.noise,
            readout_noise=args.readout_noise,
            scheduler=args.scheduler,
            yes=args.yes,
            progress=to_stderr,
        )
    if args.reference is None:
        return Output(result.to_text(), result.to_json())
    from runtime.report.reference_file import load_reference

    reference = load_reference(args.reference, result)
    text = result.to_text(reference.values, reference.label.lower())
    return Output(text, {**result.to_json(), "exact": dict(reference.values)})


@contextmanager
def _interrupt_at_once() -> Iterator[None]:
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
