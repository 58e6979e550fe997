"""Each obligor's loadings on the factors, from `rho`, `loading`, `sector` or `loadings`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compiler.portfolio import limits
from compiler.portfolio.names import composed, read_names
from compiler.portfolio.numeric import NumberReader
from compiler.portfolio.spelling import all_rounded
from compiler.portfolio.table import Findings, is_empty
from compiler.portfolio.types import Factors
from compiler.portfolio.wording import listed
from runtime.errors import InputError
from runtime.support.arrays import Bools, Floats, Ints

_AGREEMENT = 1e-4  # what rounding both columns to four decimals can cause
_RHO_FIX = "To fill the gap, pass --rho 0.15, say, or --rho basel for the corporate formula."


def basel_rho(pd: Floats) -> Floats:
    """The asset correlation of corporate exposures in the Basel IRB approach, without the adjustment for size."""
    weight = np.expm1(-50 * pd) / np.expm1(-50)
    return all_rounded(0.12 * weight + 0.24 * (1 - weight))


class LoadingReader:
    def __init__(self, findings: Findings, numbers: NumberReader, columns: Mapping[str, int], factors: Factors) -> None:
        self._findings = findings
        self._numbers = numbers
        self._columns = columns
        self._factors = factors
        spellings = (composed(list(factors.names)), factors.names)
        self._position = {name: index for names in spellings for index, name in enumerate(names)}
        self._rows = len(findings.table.lines)

    def read(self, pd: Floats, default_rho: float | str | None) -> Floats:
        rho, sign = self._stated_rho()
        loadings, has_vector = self._vectors()
        explained = ((loadings @ self._factors.correlation) * loadings).sum(axis=1)
        for row in np.flatnonzero(has_vector & (explained > 1 - 1e-12)):
            cause = f"its loadings explain {explained[row]:.1%} of its variance, and must explain less than 100%"
            self._findings.fault([row], None, cause)
        for field in ("rho", "loading"):
            if field in self._columns:
                clash = np.flatnonzero(has_vector & (abs(rho - explained) > _AGREEMENT))
                fix = f"Give loadings or {field}, or pass --column {field}= to ignore it."
                self._findings.fault(clash, self._columns[field], "disagrees with the loadings", fix)
        rho = self._fill(rho, np.isnan(rho) & ~has_vector, pd, default_rho)
        rows = np.flatnonzero(~has_vector)
        loadings[rows, self._sectors(~has_vector & (rho > 0))[rows]] = sign[rows] * np.sqrt(rho[rows])
        return loadings

    def _rates(self, field: str) -> Floats:
        if field not in self._columns:
            return np.full(self._rows, np.nan)
        return self._numbers.rates(field, self._columns[field], limits.RHO if field == "rho" else limits.SINGLE_LOADING)

    def _stated_rho(self) -> tuple[Floats, Floats]:
        """Rho, and the sign of its root."""
        rho, loading = self._rates("rho"), self._rates("loading")
        for row in np.flatnonzero(abs(rho - loading**2) > _AGREEMENT + 1e-3 * rho):
            cause = f"disagrees with rho {rho[row]:g}, whose root is {rho[row] ** 0.5:g}"
            fix = "rho is the square of the loading. Choose one with --column rho=NAME or --column loading=NAME."
            self._findings.fault([row], self._columns["loading"], cause, fix)
        return np.where(np.isnan(rho), all_rounded(loading**2), rho), np.where(loading < 0, -1.0, 1.0)

    def _fill(self, rho: Floats, gaps: Bools, pd: Floats, default: float | str | None) -> Floats:
        if default is None:
            given = [column for field, column in self._columns.items() if field.startswith(("rho", "loading"))]
            if given:
                self._findings.fault(np.flatnonzero(gaps), given[0], "is missing", _RHO_FIX)
            else:
                self._findings.lack(
                    "no column gives rho, the asset correlation, or its root, loading. Name one with "
                    f"--column rho=NAME. {_RHO_FIX}"
                )
            return rho
        if not gaps.any():
            self._findings.notes.append(
                f"rho {default} was not used, as every obligor has its own; --column rho= ignores those"
            )
            return rho
        what = "from the Basel corporate formula" if default == "basel" else default
        self._findings.notes.append(f"assumed rho {what} for {gaps.sum():,} of {self._rows:,} obligors")
        return np.where(gaps, basel_rho(pd) if default == "basel" else float(default), rho)

    def _sectors(self, needed: Bools) -> Ints:
        names, column = self._factors.names, self._columns.get("sector")
        if column is None:
            if len(names) > 1 and needed.any():
                self._findings.lack(
                    f"nothing says which of the factors {listed(names)} an obligor loads on. Give each a sector or "
                    "loadings, or pass --column sector=NAME."
                )
            return np.zeros(self._rows, dtype=np.int64)
        sectors = read_names(self._findings, column)
        index = np.array([self._position.get(sector, -1) for sector in sectors], dtype=np.int64)
        if len(names) == 1 and (index < 0).all():  # With one factor, a sector is only a group.
            return np.zeros(self._rows, dtype=np.int64)
        fix = f"The factors are {listed(names, limits.MAX_FACTORS)}."
        for row in np.flatnonzero((index < 0) & needed):
            if sectors[row] or len(names) > 1:
                self._findings.fault([row], column, "is not a factor" if sectors[row] else "is missing", fix)
        return np.maximum(index, 0)

    def _vectors(self) -> tuple[Floats, Bools]:
        """The loadings given factor by factor, and who has any."""
        names = self._factors.names
        loadings = np.zeros((self._rows, len(names)))
        has_vector = np.zeros(self._rows, dtype=np.bool_)
        unpacked = self._unpack(self._columns["loadings"], has_vector) if "loadings" in self._columns else None
        for index, name in enumerate(names):
            column = self._columns.get(f"loadings.{name}")
            if unpacked is not None and column is not None:
                raise InputError(
                    f"{self._findings.table.source}: loadings come both in one column and in several. Keep one form."
                )
            if unpacked is not None:
                values = self._numbers.rates("loadings", self._columns["loadings"], limits.LOADING, unpacked[index])
            elif column is not None:
                values = self._numbers.rates("loadings", column, limits.LOADING)
            else:
                continue
            has_vector |= ~np.isnan(values)
            loadings[:, index] = np.nan_to_num(values)
        return loadings, has_vector

    def _unpack(self, column: int, has_vector: Bools) -> list[list[Any]]:
        names = self._factors.names
        unpacked: list[list[Any]] = [[None] * self._rows for _ in names]
        fix = f'The factors are {listed(names, limits.MAX_FACTORS)}; the setting "factors" names them.'
        for row, cell in enumerate(self._findings.table.cells(column)):
            if is_empty(cell):
                continue
            has_vector[row] = True
            cell = cell.tolist() if isinstance(cell, np.ndarray) else cell
            if isinstance(cell, list | tuple) and len(cell) == len(names):
                cell = dict(zip(names, cell, strict=True))
            if not isinstance(cell, Mapping):
                self._findings.fault([row], column, "must list one number per factor, or map factors to numbers", fix)
            elif unknown := [name for name in cell if name not in self._position]:
                self._findings.fault([row], column, f"names {listed(unknown)}, which is not a factor", fix)
            elif any(map(is_empty, cell.values())):
                self._findings.fault([row], column, "has a gap: write 0 for no loading")
            else:
                for name, value in cell.items():
                    unpacked[self._position[name]][row] = value
        return unpacked
