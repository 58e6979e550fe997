"""CSV and TSV, with any of the usual separators."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from compiler.portfolio.grid import Header, Rows, find_header, table_below
from compiler.portfolio.options import Options
from compiler.portfolio.table import Table
from runtime.errors import InputError

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\s"]|\t)"?[,;\t ]*\n', re.IGNORECASE)
_OPENING = 2**20  # characters in which to look for the header


def read_delimited(text: str, source: str, options: Options) -> Table:
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() - 1 :]
    opening = text[:_OPENING]
    headers = {
        separator: header
        for separator in (declared[1] if declared else _SEPARATORS)
        if (header := _header(opening, separator, source, options))
    }
    if not headers:
        raise InputError(f"{source}: no header found. The table must start with a row such as id,exposure,pd,rho.")
    separator, header = max(headers.items(), key=lambda item: (item[1].score, len(item[1].names)))
    try:
        table = table_below(header, _rows(text, separator, source), source, "line", options)
    except _BadQuotes:  # Columns lined up with spaces leave some after each closing quote.
        unpadded = re.sub(rf'" +(?=[{re.escape(separator)}\n]|$)', '"', text)
        table = table_below(header, _rows(unpadded, separator, source), source, "line", options)
    return replace(table, usual_mark=None) if separator == ";" else table


def read_cells(text: str, source: str) -> list[tuple[int, list[Any]]]:
    """The rows of a small table that is no portfolio. The comma comes last, as it may be a decimal mark."""
    declared = _DECLARED.match(text)
    text = text[declared.end() - 1 :] if declared else text
    lines = [line for line in text[:_OPENING].split("\n") if line.strip()]
    uses = Counter(separator for line in lines for separator in "\t;|" if separator in line)
    common = (separator for separator, count in uses.most_common() if count > 1 and 3 * count >= len(lines))
    separator = declared[1] if declared else next(common, ",")
    unpadded = re.sub(rf'" +(?=[{re.escape(separator)}\n]|$)', '"', text)
    return [(line, list(row)) for line, row in _rows(unpadded, separator, source)]


class _BadQuotes(InputError):
    pass


def _header(text: str, separator: str, source: str, options: Options) -> Header | None:
    try:
        return find_header(_rows(text, separator, source, strict=False), options)
    except _BadQuotes:
        return None


def _pieces(text: str) -> Iterator[io.StringIO]:
    """A stream of the whole text would take four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _OPENING) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end


def _rows(text: str, separator: str, source: str, *, strict: bool = True) -> Rows:
    reader = csv.reader(chain.from_iterable(_pieces(text)), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            if row:
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise _BadQuotes(
            f"{source}: line {line} cannot be split into cells ({error}). Close its quotes, and double any quote "
            "inside a quoted cell."
        ) from None
