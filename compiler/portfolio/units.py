"""Whether a column of rates holds fractions, percentages or something smaller, where the user has not said."""

import numpy as np

from compiler.portfolio.columns.remarks import StatedUnit, stated_unit
from compiler.portfolio.limits import Span
from compiler.portfolio.table import Findings
from compiler.portfolio.wording import quoted
from runtime.support.arrays import Bools, Floats

_HIGH_PD = 0.1  # Few books have a median PD as high, and many have 0.1%.
_STRAYS = 0.02  # So small a share of large values is bad rows, whatever the others are.


class UnitJudge:
    """A wrong unit is a hundredfold error, so a flag is advised only where the whole column bears it out."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._table = findings.table
        self.percentages: list[int] = []  # the columns that hold them without a sign

    def unit(self, field: str, column: int, values: Floats, bare: Bools, signed: Bools, span: Span) -> str:
        """`bare` marks the values without a percent sign. A doubt is recorded as a fault."""
        sizes = abs(values[bare & (values != 0)])
        is_pd = field in ("pd", "ratings")
        said = stated_unit(self._table, column, "pd" if is_pd else field)
        if not len(sizes):
            return "fraction"
        if said:
            if said.unit != "fraction" and not _bears_out(said, sizes, is_pd):
                where = "the header" if said.in_header else f"of {self._name(column)}, the file"
                self._findings.lack(
                    f"{where} says {quoted(said.words)}, yet {'no value is' if sizes.max() <= 1 else 'few values are'} "
                    f"above 1, so they may be fractions. {_either(field, said.unit, sizes)}"
                )
            return said.unit
        large = bare & (values >= 1) & ~span.holds(values)
        if signed.sum() > bare.sum():
            odd = np.flatnonzero(bare & (large | (values > 10 * values[signed].max())))
            cause = "may be a percentage like the others, but has no %"
            self._findings.fault(odd, column, cause, _either(field, "percent", abs(values[odd])) if len(odd) else "")
        elif large.any() and _is_all_scaled(sizes, is_pd):
            self.percentages.append(column)
            self._findings.fault(np.flatnonzero(large), column, f"must be {span}", self._advice(field, column, sizes))
        elif is_pd and not large.any() and self.percentages and np.median(sizes) > 1.5 * _HIGH_PD:
            self._findings.lack(
                f"{self._name(self.percentages[0])} is in percent, so {self._name(column)} may be too. "
                f"{_either(field, 'percent', sizes)}"
            )
        return "fraction"

    def _name(self, column: int) -> str:
        return quoted(self._table.headers[column])

    def _advice(self, field: str, column: int, sizes: Floats) -> str:
        low, high = sizes.min(), sizes.max()
        offers = [("percent", 1)] * bool(high <= 100)
        if high > 100 or (field in ("pd", "ratings") and np.median(sizes) > 20 and low >= 1):
            offers.append(("bp", 100))
        return " ".join(
            f"If all of {self._name(column)} is in {unit}, and so runs from {low / per:.6g}% to {high / per:.6g}%, "
            f"pass --unit {field}={unit}."
            for unit, per in offers
        )


def _either(field: str, unit: str, sizes: Floats) -> str:
    value = sizes.max()
    as_fraction = f", or --unit {field}=fraction if it means {value * 100:.6g}%" * bool(np.median(sizes) <= 1)
    return f"Pass --unit {field}={unit} if {value:.6g} means {value:.6g} {unit}{as_fraction}."


def _bears_out(said: StatedUnit, sizes: Floats, is_pd: bool) -> bool:
    """Spreadsheets show fractions as percentages, and so save them under a header that says "%"."""
    if said.unit == "permille" and said.for_this_column:
        return True
    if not is_pd:
        return bool(np.median(sizes) > 1)
    too_high_for_fractions = said.for_this_column and not said.in_header and np.median(sizes) >= _HIGH_PD
    return bool(sizes.max() > 1 or too_high_for_fractions)


def _is_all_scaled(sizes: Floats, is_pd: bool) -> bool:
    """Whether the values above 1 speak for the column. One among fractions is a bad row."""
    large = sizes > 1
    if not large.any() or sizes.max() > (10_000 if is_pd or large.all() else 100):
        return False
    if not is_pd:
        return bool(large.mean() >= 0.75 and np.median(sizes) > 2)
    if large.all():
        return True
    if sizes[~large].max() < _HIGH_PD and sizes[large].min() > 20 * sizes[~large].max():  # two kinds of row
        return False
    if large.sum() > 1 and large.mean() >= 0.25:
        return True
    return bool(large.mean() >= _STRAYS and np.median(sizes[~large]) >= _HIGH_PD and sizes.max() <= 100)
