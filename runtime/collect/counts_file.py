"""Read one job's counts from a file that a vendor returned."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

from runtime.collect.documents import fields_named, read_plain
from runtime.collect.faults import BadCounts, quoted
from runtime.collect.literals import NotJson, parse
from runtime.collect.order import BitOrder, Returned, stated_order
from runtime.collect.sdk_results import read_sdk_result
from runtime.collect.tables import read_table, stated_in_lines
from runtime.collect.tally import Tally
from runtime.export.instructions import EXAMPLE_ORDER
from runtime.export.sheet import LABEL

MAX_FILE_BYTES = 2**28
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_FENCE = re.compile(r"(?m)^```\w*[ \r]*$")  # of text copied from a message
_OPENING_COMMENTS = re.compile(r"\A(?:\s*(?:#|//).*\n)+")
_DOCUMENT = re.compile(r"\s*(?:[\[{]|Counter\(|array\()")


def read_counts(
    path: Path, bundle_id: str, job_id: str, tally: Tally, order: BitOrder | None, warn: Callable[[str], None]
) -> Returned:
    """Raises BadCounts for a file that is damaged, ambiguous or another job's, or that contradicts `order`."""
    text = _text(path)
    data = _document(text, path)
    fields = [value for value in (*stated_in_lines(text), *fields_named("bitorder", data)) if value != EXAMPLE_ORDER]
    stated = stated_order(fields, order)
    labels = LABEL.findall(text)
    for labelled_bundle, labelled_job in labels:
        _check_owner({"bundle": labelled_bundle, "job": labelled_job.removesuffix(".qasm")}, bundle_id, job_id)
    if data is None:
        table, in_columns = read_table(text, tally, warn)
        return Returned(table, stated_order([*fields, *in_columns], order))
    if isinstance(data, dict):
        _check_owner(data, bundle_id, job_id)
    if not (found := read_sdk_result(data, tally.width, bool(labels))):
        return Returned(read_plain(data, tally), stated)
    counts, own = found
    if stated not in (None, own):
        raise BadCounts(f"it states the bit order {stated}, and its format has {own}. Ask for the original file.")
    return Returned(counts, own=own)


def _document(text: str, path: Path) -> Any:
    """What the text holds, or None for a table. People save either under any suffix."""
    text = _OPENING_COMMENTS.sub(lambda comments: "\n" * comments[0].count("\n"), text)
    if not _DOCUMENT.match(text):
        if path.suffix.lower() == ".json" and not re.search(r"(?m)^\W*(?:[0-9]|Zero|One)", text):
            raise BadCounts('it holds no counts. Write them as {"0101": 3, ...}.')
        return None
    try:
        return parse(text)
    except NotJson:
        if path.suffix.lower() == ".json" or text.lstrip()[0] == "{":
            raise
        return None


def _text(path: Path) -> str:
    """Counts are ASCII, so the encoding matters only in its width. Other characters can stand only in titles."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise BadCounts(f"it is larger than {MAX_FILE_BYTES // 2**20} MiB. Ask for a count per outcome.")
    raw = path.read_bytes()
    if raw.startswith(b"PK\x03\x04"):
        raise BadCounts("it is a workbook or a zip archive. Ask for the counts as JSON or CSV.")
    if raw.startswith((b"\x93NUMPY", b"\x80\x04", b"\x80\x05", b"\x1f\x8b")):
        raise BadCounts("it is a NumPy array, a pickle or a gzip archive. Ask for the counts as JSON or CSV.")
    unmarked = "utf-16-le" if raw[1:2] == b"\0" else "utf-16-be" if raw[:1] == b"\0" else "utf-8-sig"
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), unmarked)
    text = _FENCE.sub("", unicodedata.normalize("NFKC", raw.decode(encoding, errors="replace").rstrip("\x1a")))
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
