"""Write a portfolio's bundle, or check that one is current."""

import json
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from compiler.circuit.render import Renderer
from compiler.design import Design, design
from compiler.oracles.amplify import Amplify
from compiler.portfolio import PortfolioSource, load_portfolio
from runtime.bundle import Bundle, open_bundle
from runtime.bundle.writer import stale_files, write_bundle
from runtime.errors import InputError
from runtime.support.console import Progress, silent

MOST_ANGLES = 100_000_000  # about 1.6 GB in each file
MOST_LISTED_QUBITS = 100_000_000  # over the amplification's steps, each counted as 1,000 at least


def build(
    source: PortfolioSource, output: str | PathLike[str], *, progress: Progress = silent, **settings: Any
) -> Bundle:
    """Compile a portfolio into the folder `output`. `settings` are those of `load_portfolio`."""
    planned = design(load_portfolio(source, **settings), progress)
    write_bundle(Path(output), bundle_files(planned, progress), planned.manifest)
    return open_bundle(Path(output))


def check(
    source: PortfolioSource, output: str | PathLike[str], *, progress: Progress = silent, **settings: Any
) -> list[str]:
    """The files in `output` that a build would add, change or remove. Nothing is written."""
    planned = design(load_portfolio(source, **settings), progress)
    return stale_files(Path(output), bundle_files(planned), planned.manifest)


def bundle_files(planned: Design, progress: Progress = silent) -> Iterator[tuple[str, Iterator[str]]]:
    """Each file's path and text, rendered as it is asked for."""
    _refuse_the_unwritable(planned)
    renderer = Renderer({key: json.dumps(value) for key, value in planned.settings.items()})
    progress("Writing the oracles")
    for oracle in planned.oracles:
        yield f"oracles/{oracle.stem}.qasm", renderer.oracle_file(oracle)
    progress("Writing the programs")
    for program in planned.estimator.programs:
        yield program.path, renderer.program_file(program)
    yield from planned.route.private_files(planned.discretisation)


def _refuse_the_unwritable(planned: Design) -> None:
    source = planned.model.portfolio.source
    angles = planned.tail.defaults.written_angles
    if angles > MOST_ANGLES:
        raise InputError(
            f"{source}: the default tables would hold {angles:,} angles, past the limit of "
            f"{MOST_ANGLES:,}. Lower --factor-bits, round the PDs to rating grades, or use `resources` for the counts."
        )
    for amplify in (oracle for oracle in planned.oracles if isinstance(oracle, Amplify)):
        steps = amplify.amplification.length // 2
        if steps * max(amplify.width, 1000) > MOST_LISTED_QUBITS:
            raise InputError(
                f"{source}: the marked losses are so rare that amplification takes {steps:,} steps on "
                f"{amplify.width:,} qubits, which is too much to write out. Lower the threshold or the confidence, "
                "widen the band, or use `resources` for the counts."
            )
