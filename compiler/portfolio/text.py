"""From a file to its bytes, and from bytes to text."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from compiler.portfolio.limits import MAX_FILE_BYTES
from compiler.portfolio.wording import quoted
from runtime.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western European words have few accents in a row and no signs inside. Other scripts, read as cp1252, have both.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[£¥¹³¼½¾¿¯Ÿƒ][^\W\d_]{3}|[^\W\d_]{2}[£¥¹³¼½¾¿¯Ÿƒ]"
    r"|[^\W\d_][¹³¿Ÿ][^\W\d_]|[ÂÃ][\x80-\xbf]|\ufffd"
)
_CODE_PAGES = (
    "such as cp1250 (Central European), cp1251 (Cyrillic), cp1252 (Western), cp932 (Japanese) or gbk (Chinese)"
)


def read_bytes(path: Path) -> bytes:
    """The file's contents, unpacked if it is gzip."""
    try:
        with path.open("rb") as stream:
            data = None if path.stat().st_size > MAX_FILE_BYTES else stream.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{path}: {cause}. Give the path of a JSON, CSV, TSV, XLSX or Parquet file.") from None
    if data is not None and len(data) <= MAX_FILE_BYTES and data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path}: a damaged gzip file ({error}). Copy or pack it again.") from None
    if data is None or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB. Remove the unused columns.")
    return data


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text with plain line ends, and a note if its encoding was assumed."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _unmarked_utf16(data)
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(known or "utf-8")
    except UnicodeError as error:
        if known:
            raise InputError(
                f"{source}: not {known} text ({error}). Save it again as UTF-8, or name its code page with --encoding."
            ) from None
        _refuse_damaged_utf8(data, source)
        text = data.decode("cp1252", errors="replace")
        notes = _vouch_for_western(text, source)
    if "\0" in text:
        raise InputError(
            f"{source}: line {_line(text, text.index(chr(0)))} holds a NUL byte, so this is damaged or is not text. "
            "Save it as JSON, CSV, TSV or XLSX."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty. Export it again.")
    return text, notes


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    return None if max(even, odd) * 4 <= len(data[:200]) else "utf-16-be" if even > odd else "utf-16-le"


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _refuse_damaged_utf8(data: bytes, source: str) -> None:
    """No code page explains a file whose other special characters are sound UTF-8."""
    text = data.decode("utf-8", errors="replace")
    strays = text.count("\ufffd")
    if "\0" not in text and len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * strays:
        line = _line(text, text.index("\ufffd"))
        raise InputError(
            f"{source}: line {line} holds a byte that is not UTF-8, though other text in the file is. Retype that "
            "line, or name the code page with --encoding."
        )


def _vouch_for_western(text: str, source: str) -> tuple[str, ...]:
    if "\0" in text:
        return ()
    if odd := _NOT_WESTERN.search(text):
        line = _line(text, odd.start())
        raise InputError(
            f"{source}: line {line} is not UTF-8, and as Western European text it would read {_around(text, odd)}. "
            f"Name the code page with --encoding, {_CODE_PAGES}."
        )
    first = re.search(r"[^\x00-\x7f]", text)
    sample = f", as in {_around(text, first)}" if first else ""
    return (f"not UTF-8: assumed the Western code page cp1252{sample}; --encoding names another",)


def _around(text: str, match: re.Match[str]) -> str:
    start = max(match.start() - 12, text.rfind("\n", 0, match.start()) + 1)
    return quoted(text[start : match.end() + 12].partition("\n")[0])
