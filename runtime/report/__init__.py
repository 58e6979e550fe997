"""A finished run as one self-contained HTML page, or as CSV."""

from pathlib import Path

from runtime.errors import InputError
from runtime.report.page import render_page
from runtime.report.reference_file import load_reference
from runtime.report.spreadsheet import render_csv
from runtime.result import Result
from runtime.run.folder import load_result
from runtime.support.files import atomic_writer

__all__ = ["report"]

_SUFFIXES = (".html", ".htm", ".csv")


def report(
    run: str | Path | Result, *outputs: str | Path, reference: str | Path | None = None, title: str | None = None
) -> None:
    """Write a run to each of `outputs`, as its suffix says. `reference` holds the output of `reference --json`."""
    paths = [Path(output) for output in outputs]
    if not paths:
        raise InputError("There is no file to write. Give one that ends in .html or .csv.")
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a file, such as {path / 'report.html'}.")
        if path.suffix.lower() not in _SUFFIXES:
            raise InputError(f"{path}: the name does not say which kind of report to write. End it in .html or .csv.")
    result = run if isinstance(run, Result) else load_result(run)
    known = None if reference is None else load_reference(reference, result)
    for path in paths:
        text = render_csv(result, known) if path.suffix.lower() == ".csv" else render_page(result, known, title)
        with atomic_writer(path) as stream:
            stream.write(text)
