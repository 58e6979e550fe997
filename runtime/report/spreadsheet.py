"""The estimates as CSV that is safe to open in a spreadsheet."""

import csv
import io
import unicodedata
from dataclasses import asdict

from runtime.report.reference_file import Reference
from runtime.report.rows import Row, group_rows, total_row
from runtime.result import Result


def render_csv(result: Result, reference: Reference | None) -> str:
    """One row per group and no total, so that columns can be summed. A search for VaR has one row."""
    if result.contributions:
        records = [_group_record(row) | _comparison(row) for row in group_rows(result, reference)]
    else:
        row = total_row(result, reference)
        figures = {_as_text(name): value for name, value in result.figures.items()}
        records = [{"measure": result.measure, **asdict(row.interval), **figures, **_comparison(row)}]
    stream = io.StringIO()
    writer = csv.DictWriter(
        stream, list({key: None for record in records for key in record}), quoting=csv.QUOTE_NONNUMERIC
    )
    writer.writeheader()
    writer.writerows(records)
    text = stream.getvalue().encode(errors="backslashreplace").decode()
    # Without the byte-order mark, Excel reads UTF-8 in the local code page.
    return text if text.isascii() else "\ufeff" + text


def _group_record(row: Row) -> dict[str, object]:
    shares = {"share": row.share, "exposure": row.exposure, "exposure_share": row.exposure_share}
    return {"group": _as_text(row.name), **asdict(row.interval), **shares}


def _comparison(row: Row) -> dict[str, object]:
    cells = {"reference": row.reference, "difference": row.difference, "reference_standard_error": row.standard_error}
    return {name: value for name, value in cells.items() if value is not None}


def _as_text(name: str) -> str:
    """Put an apostrophe before what could start a formula, and before an apostrophe, so that names stay distinct."""
    first = unicodedata.normalize("NFKC", name[:1])[:1]
    return "'" + name if first and (first in "=+-@'" or first.isspace() or not first.isprintable()) else name
