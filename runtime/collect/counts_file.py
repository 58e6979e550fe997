"""Read one job's counts from a file that a vendor returned."""

import codecs
from collections.abc import Callable
from pathlib import Path
from typing import Any

from runtime.collect import documents
from runtime.collect.tables import read_table
from runtime.collect.tally import BadCounts, BitOrder, quoted
from runtime.export.sheet import LABEL
from runtime.tasks import Counts

MAX_FILE_BYTES = 2**28
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def read_counts(
    path: Path, bundle_id: str, job_id: str, width: int, order: BitOrder | None, warn: Callable[[str], None]
) -> Counts:
    """Counts with bit 0 rightmost. Raises BadCounts for a file that is damaged, ambiguous or another job's."""
    text = _text(path)
    labels = LABEL.findall(text)
    for labelled_bundle, labelled_job in labels:
        _check_owner({"bundle": labelled_bundle, "job": labelled_job.removesuffix(".qasm")}, bundle_id, job_id)
    if path.suffix.lower() != ".json":
        return dict(read_table(text, width, order, warn))
    data = documents.parse(text)
    if isinstance(data, dict):
        _check_owner(data, bundle_id, job_id)
    counts, own_order = documents.read_document(data, width, order, bool(labels))
    if order and own_order not in (None, order):
        warn(f"its format fixes the bit order as {own_order}, so --bit-order {order} was not applied to it.")
    return dict(counts)


def _text(path: Path) -> str:
    """Counts are ASCII, so the encoding matters only in its width. Other characters can stand only in titles."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise BadCounts(f"it is larger than {MAX_FILE_BYTES // 2**20} MiB. Ask for a count per outcome.")
    raw = path.read_bytes()
    if raw.startswith(b"PK\x03\x04"):
        raise BadCounts("it is a workbook or a zip archive. Ask for the counts as JSON or CSV.")
    unmarked = "utf-16-le" if raw[1:2] == b"\0" else "utf-16-be" if raw[:1] == b"\0" else "utf-8-sig"
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), unmarked)
    text = raw.decode(encoding, errors="replace").rstrip("\x1a")
    if not text.strip():
        raise BadCounts("it is empty. Ask for the job's counts.")
    return text


def _check_owner(claim: dict[str, Any], bundle_id: str, job_id: str) -> None:
    if (bundle := claim.get("bundle", bundle_id)) != bundle_id:
        raise BadCounts(
            f"it is a result of bundle {quoted(bundle)}, and this bundle is {bundle_id}. "
            "Collect it with the bundle that was exported."
        )
    if (job := claim.get("job", job_id)) != job_id:
        raise BadCounts(f"it is the result of job {quoted(job)}, not of {job_id}. Name each file after its own job.")
