"""What each row loses on default: its amount, any undrawn part, and its LGD."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compiler.portfolio import limits
from compiler.portfolio.columns.choice import Choice
from compiler.portfolio.currencies import convert
from compiler.portfolio.numeric import NumberReader
from compiler.portfolio.reconciliation import Denomination
from compiler.portfolio.spelling import all_rounded
from compiler.portfolio.table import Findings, is_empty, is_nil
from runtime.support.arrays import Floats

_AGREEMENT = 1.01e-3  # what rounding both columns to three decimals can cause


@dataclass(frozen=True, eq=False)
class Losses:
    exposure: Floats
    ead: Floats
    lgd: Floats
    lgd_sd: Floats
    stated_amount: Floats  # as in the file: what a totals row adds up
    denomination: Denomination


class LossReader:
    """Reads the rates when it is made, and the amounts later, once all rates have shown the decimal mark."""

    def __init__(self, findings: Findings, numbers: NumberReader, choice: Choice, settings: Mapping[str, Any]) -> None:
        self._findings = findings
        self._numbers = numbers
        self._choice = choice
        self._columns = choice.chosen
        self._settings = settings
        self._nothing = np.full(len(findings.table.lines), np.nan)
        self._lgd = self._stated_lgd()
        self._spread = np.nan_to_num(self._rates("lgd_sd"))
        self._ccf = self._rates("ccf")

    def read(self) -> Losses:
        columns = self._columns
        main = next(columns[field] for field in ("ead", "exposure", "undrawn") if field in columns)
        exposure, ead = self._amounts("exposure"), self._amounts("ead")
        stated = np.where(np.isnan(ead), exposure, ead)
        if {"undrawn", "limit"} & columns.keys():
            stated, ead = self._with_undrawn(stated, main)
            exposure = self._nothing
        elif "ccf" in self._settings:
            self._findings.notes.append(f"ccf {self._settings['ccf']} was not used, as no undrawn amount was read")
        self._findings.fault(np.flatnonzero(np.isnan(stated)), columns.get("exposure", main), "is missing")
        loss = self._losses(exposure, ead)
        rates, denomination = convert(self._findings, self._choice, main, self._numbers.currency_signs.get(main, ()))
        amount = np.where(np.isnan(ead), exposure, ead)
        if (rates != 1).any():
            loss, amount = all_rounded(loss * rates), all_rounded(amount * rates)
            self._findings.fault(
                np.flatnonzero(amount > limits.AMOUNT.high), main, f"must be {limits.AMOUNT}, converted"
            )
        mean = np.nan_to_num(self._lgd, nan=self._settings.get("lgd", 1.0))
        return Losses(loss, amount, mean, self._checked_spread(mean), stated, denomination)

    def _amounts(self, field: str) -> Floats:
        if field not in self._columns:
            return self._nothing
        cells = self._findings.table.cells(self._columns[field])
        if {"undrawn", "limit"} & self._columns.keys():  # A dash says that nothing is drawn. A gap says nothing.
            cells = ["0" if is_nil(cell) and not is_empty(cell) else cell for cell in cells]
        return self._numbers.amounts(self._columns[field], cells=cells)

    def _rates(self, field: str) -> Floats:
        if field not in self._columns:
            return self._nothing
        cells = self._findings.table.cells(self._columns[field])
        if field in ("lgd_sd", "ccf"):
            cells = [None if is_nil(cell) else cell for cell in cells]
        return self._numbers.rates(field, self._columns[field], limits.PROBABILITY, cells)

    def _stated_lgd(self) -> Floats:
        lgd, rest = self._rates("lgd"), (1 - self._rates("recovery")).round(15)
        for row in np.flatnonzero(abs(lgd - rest) > _AGREEMENT):
            flags = " or ".join(self._choice.flag(field, self._columns[field]) for field in ("lgd", "recovery"))
            cause = f"disagrees with the LGD {lgd[row]:g}, as the two must add up to 1"
            self._findings.fault([row], self._columns["recovery"], cause, f"Choose one with {flags}.")
        return np.where(np.isnan(lgd), rest, lgd)

    def _checked_spread(self, mean: Floats) -> Floats:
        column, spread = self._columns.get("lgd_sd"), self._spread
        if column is not None and "variance" in self._choice.meanings[column].tags:
            spread = np.sqrt(spread)
            self._findings.notes.append(f"took the root of {self._choice.name(column)} as the LGD's standard deviation")
        widest = np.sqrt(mean * (1 - mean))
        for row in np.flatnonzero((spread > 0) & (spread >= widest * (1 - 1e-9))):
            cause = f"is too wide: a beta law with mean {mean[row]:g} has a standard deviation below {widest[row]:.4g}"
            self._findings.fault([row], column, cause, "Correct the LGD or its spread.")
        return spread

    def _with_undrawn(self, drawn: Floats, main: int) -> tuple[Floats, Floats]:
        """The amount that a totals row would add up, and the EAD."""
        choice, field = self._choice, "undrawn" if "undrawn" in self._columns else "limit"
        column = self._columns[field]
        cells = [None if is_nil(cell) else cell for cell in self._findings.table.cells(column)]
        said, base = choice.meanings[column], choice.meanings[main]
        given = self._numbers.amounts(column, cells=cells) * (
            (said.scale or base.scale or 1) / (base.scale or said.scale or 1)
        )
        if said.currency != base.currency and ((said.currency and base.currency) or len(choice.options.fx) > 1):
            self._findings.lack(f"{choice.name(column)} and {choice.name(main)} differ in currency. Write both in one.")
        if column == main:
            drawn = np.where(np.isnan(given), np.nan, 0)
        undrawn = np.nan_to_num(given if field == "undrawn" else np.maximum(given - drawn, 0))
        ccf = np.nan_to_num(self._ccf, nan=self._settings.get("ccf", np.nan))
        fix = "For a missing conversion factor, pass --ccf SHARE."
        self._findings.fault(np.flatnonzero(np.isnan(ccf) & (undrawn > 0)), self._columns.get("ccf"), "is missing", fix)
        share = choice.name(self._columns["ccf"]) if "ccf" in self._columns else f"{self._settings['ccf'] * 100:.15g}%"
        part = choice.name(column) if field == "undrawn" else f"the undrawn part of {choice.name(column)}"
        self._findings.notes.append(
            f"took the EAD as {f'{choice.name(main)} plus ' * (column != main)}{share} of {part}"
        )
        return drawn + undrawn, all_rounded(drawn + np.nan_to_num(ccf) * undrawn)

    def _losses(self, exposure: Floats, ead: Floats) -> Floats:
        """EAD times LGD. An exposure is that product already, unless it comes with an LGD and no EAD."""
        findings, columns, lgd, default = self._findings, self._columns, self._lgd, self._settings.get("lgd")
        column = columns.get("lgd", columns.get("recovery"))
        has_exposure, has_ead, has_lgd = ~np.isnan(exposure), ~np.isnan(ead), ~np.isnan(lgd)
        is_gross = bool((has_exposure & ~has_ead & has_lgd).any()) or (default is not None and not has_ead.any())
        gross = np.where(has_ead, ~has_exposure | (exposure == ead), has_exposure & is_gross)
        gaps = gross & ~has_lgd
        if default is None and column is not None:
            findings.fault(np.flatnonzero(gaps), column, "is missing", "For a missing LGD, pass, say, --lgd 45%.")
        elif gaps.any():
            assumed = "100%, as none is given; --lgd sets another" if default is None else f"{default * 100:.15g}%"
            findings.notes.append(f"for {gaps.sum():,} of {len(lgd):,} obligors, assumed an LGD of {assumed}")
        elif default is not None:
            findings.notes.append(f"lgd {default} was not used, as no obligor lacks one; --column lgd= ignores theirs")
        elif column is None and "exposure" in columns and self._choice.headers.keys[columns["exposure"]] != "exposure":
            findings.notes.append("no LGD is given: assumed that the exposure is the loss on default (an LGD of 100%)")
        if is_gross:
            findings.notes.append("took the exposure as an EAD and multiplied it by the LGD")

        product = np.where(has_ead, ead, exposure) * np.where(has_lgd, lgd, 1.0 if default is None else default)
        twice = has_exposure & has_ead
        for row in np.flatnonzero(twice & (exposure != ead) & (abs(exposure - product) > 1e-4 * product)):
            fix = (
                f"Pass {self._choice.flag('ead', columns['ead'])} to use the EAD, or "
                f"{self._choice.flag('exposure', columns['exposure'])} if that is the loss on default, after the LGD."
            )
            findings.fault([row], columns["exposure"], f"disagrees with ead times lgd, {product[row]:.15g}", fix)
        return all_rounded(np.where(gross | twice, product, exposure))
