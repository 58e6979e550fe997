"""From a portfolio to a result in one step: build, run and report."""

from os import PathLike
from pathlib import Path
from typing import Any

from compiler.build import build
from compiler.portfolio import PortfolioSource, load_portfolio
from compiler.reference import reference as classical_figures
from runtime.errors import InputError
from runtime.report import report
from runtime.report.reference_file import require_reference
from runtime.result import Result
from runtime.run import run
from runtime.support.console import Progress, silent
from runtime.support.files import write_json

BUNDLE, RUNS, REFERENCE, PAGE, SHEET = "bundle", "runs", "reference.json", "report.html", "report.csv"


def estimate(
    source: PortfolioSource,
    output: str | PathLike[str] | None = None,
    *,
    compare: bool = False,
    reference: str | Path | None = None,
    title: str | None = None,
    backend: str | object = "auto",
    seed: int | None = None,
    noise: float = 0.0,
    readout_noise: float = 0.0,
    scheduler: str | None = None,
    yes: bool = False,
    progress: Progress = silent,
    **settings: Any,
) -> Result:
    """Build a portfolio's bundle in the folder `output`, run it, and write the report there.

    The report shows the classical figures in the file `reference`, or with `compare` computes them after the run. The
    other keywords are those of `run` and `load_portfolio`. The same request finds its earlier run, and resumes it.
    """
    if compare and reference:
        raise InputError("--compare computes the reference that --reference would read. Give one of them.")
    if reference:
        require_reference(reference)
    portfolio = load_portfolio(source, **settings)
    folder = default_output(source) if output is None else Path(output)
    _refuse_foreign(folder)
    bundle = build(portfolio, folder / BUNDLE, progress=progress)
    for name in (PAGE, SHEET):  # If the run fails, no report of an earlier portfolio may stand beside this bundle.
        (folder / name).unlink(missing_ok=True)
    result = run(
        bundle,
        parent=folder / RUNS,
        backend=backend,
        seed=seed,
        noise=noise,
        readout_noise=readout_noise,
        scheduler=scheduler,
        yes=yes,
        progress=progress,
    )
    if compare:
        reference = folder / REFERENCE
        write_json(reference, classical_figures(portfolio, progress=progress).to_json())
    report(result, folder / PAGE, folder / SHEET, reference=reference, title=title)
    return result


def default_output(source: PortfolioSource) -> Path:
    stem = Path(source).stem.strip(".") if isinstance(source, str | PathLike) else ""
    return Path("runs", f"{stem or 'portfolio'}-estimate")


def _refuse_foreign(folder: Path) -> None:
    """The reports are replaced, so they must be ours."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder with -o.")
    if not (folder / BUNDLE).exists() and any(folder.glob("[!.]*")):
        raise InputError(f"{folder} holds other files, and `estimate` did not write it. Give a new folder with -o.")
