"""A table with a column for each bit and a row for each shot, as NumPy and pandas save an array."""

import re

from runtime.collect.columns import Row, names_counts
from runtime.collect.faults import BadCounts, quoted, wrong_width
from runtime.collect.order import BitOrder
from runtime.collect.tally import Entry, digit_of

_BIT_NAME = re.compile(r"[^\W\d]+ ?\[?([0-9]{1,6})\]?")


def read_array(rows: list[Row], width: int) -> tuple[list[Entry], BitOrder | None] | None:
    """Its shots, and their order if the columns are named by bit. None for any other table."""
    numbers = list(map(str, range(width)))
    is_numbered = bool(rows) and (rows[0][1] == ["", *numbers] or (width > 2 and rows[0][1] == numbers))
    with_bits = (number for number, (_, cells) in enumerate(rows) if _bits(cells) and len(cells) >= min(width, 3))
    start = 1 if is_numbered else next(with_bits, 0)
    above, body = [cells for _, cells in rows[:start]], rows[start:]
    if not is_numbered and any(cells[0][:1].isdigit() and len(cells) > 1 for cells in above):
        return None
    header = max(reversed(above), key=_bit_names, default=[])  # Titles and units may stand around it.
    if not _is_array(header, body, width):
        return None
    places, order = _places(header, width)
    counts = [place for place, name in enumerate(header) if names_counts(name)]
    entries: list[Entry] = []
    for line, cells in body:
        if places and len(cells) != len(header):
            raise BadCounts(
                f"line {line}: it has {len(cells)} cells, and the header {len(header)}. Ask for the whole file."
            )
        shot = [cells[place] for place in places] if places else cells
        if wrong := [cell for cell in shot if not digit_of(cell)]:
            raise BadCounts(
                f"line {line}: {quoted(wrong[0])} is not a bit. Give each column 0 or 1, and name it as c0 is."
            )
        if len(shot) != width:
            raise BadCounts(f"line {line}: {wrong_width('with a bit to each column, this shot', len(shot), width)}")
        entries.append((f"line {line}", shot, cells[counts[0]] if places and counts else None))
    return entries, order


def _bits(cells: list[str]) -> int:
    return sum(1 for cell in cells if digit_of(cell))


def _bit_names(cells: list[str]) -> int:
    return sum(1 for name in cells if _BIT_NAME.fullmatch(name))


def _is_array(header: list[str], body: list[Row], width: int) -> bool:
    if width == 2:  # Rows of an outcome and its count have two cells as well.
        skipped = int(header[:1] == [""])
        is_bits = all(len(cells) - skipped == _bits(cells[skipped:]) == 2 for _, cells in body)
        return bool(body) and is_bits and not any(map(names_counts, header))
    is_named = _bit_names(header) > 2
    return width > 2 and bool(body) and (is_named or 2 * sum(_bits(cells) > 2 for _, cells in body) >= len(body))


def _places(header: list[str], width: int) -> tuple[list[int], BitOrder | None]:
    """The columns that hold the bits, where the header shows them."""
    named = sorted((int(bit[1]), place) for place, name in enumerate(header) if (bit := _BIT_NAME.fullmatch(name)))
    if [bit for bit, _ in named] == list(range(width)):
        places = [place for _, place in named]
        return (places[::-1], "qiskit") if places == sorted(places, reverse=True) else (places, "braket")
    is_indexed = len(header) == width + 1 and not header[0]
    return list(range(1, width + 1)) if is_indexed else [], None
