"""The currency and scale of the amounts, and their conversion into one currency."""

import re
from collections.abc import Sequence

import numpy as np

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.remarks import remarked_denomination
from compiler.portfolio.columns.words import read_words
from compiler.portfolio.reconciliation import Denomination
from compiler.portfolio.spelling import currency_code
from compiler.portfolio.table import Findings
from compiler.portfolio.wording import listed
from runtime.support.arrays import Floats

_LIKELIEST = {"$": "USD", "¥": "JPY"}  # only to find a sign's rate among those that the user gave
_A_CURRENCY = re.compile(r"[A-Z]{3}|[A-Z]{0,2}[$¥]")


def convert(findings: Findings, choice: Choice, amount: int, signs: Sequence[str]) -> tuple[Floats, Denomination]:
    """Each row's rate, and what the converted amounts are in. `signs` are those in the amounts' own cells, if any."""
    said, rows, fx = choice.meanings[amount], len(findings.table.lines), choice.options.fx
    remarked_currency, remarked_scale = remarked_denomination(findings.table)
    scale = said.scale or _scale_of_rows(findings, choice) or remarked_scale or 1
    column = choice.chosen.get("currency")
    written = choice.values.texts(column) if column is not None else [""] * rows
    if signs and len(set(written) - {""}) <= 1 < len(set(map(currency_code, set(signs) - {""}))):
        written, column = list(signs), None
    elif signs:
        written = [text or sign for text, sign in zip(written, signs, strict=True)]
    codes = {text: currency_code(text) or said.currency or "" for text in set(written)}
    found = sorted(set(codes.values()) - {""})
    if not fx:
        if len(found) > 1:
            rates = ",".join(f"{code}=RATE" for code in found[:20] if code.isprintable())
            ignore = f" If the amounts are in one currency already, pass {column_flag('currency')}."
            findings.lack(
                f"{choice.name(amount if column is None else column)} mixes the currencies "
                f"{listed(sorted(set(written) - {''}))}. Pass --fx {rates}, with what one unit of each is worth."
                + ignore
                * (column is not None)
            )
        named = found[0] if found and _A_CURRENCY.fullmatch(found[0]) else None
        return np.ones(rows), Denomination(named or remarked_currency, scale)
    if not found and remarked_currency is None:
        findings.lack(f"--fx needs each row's currency. {choice.listing} Name it with --column currency=NAME.")
        return np.ones(rows), Denomination()
    codes = codes if found else {"": remarked_currency or ""}
    rate = {text: fx.get(code) or fx.get(_LIKELIEST.get(code, ""), np.nan) for text, code in codes.items()}
    if lacking := sorted({codes[text] for text in rate if np.isnan(rate[text])} - {""}):
        findings.lack(f"--fx has no rate for {listed(lacking)}. Give every currency one, and 1 to that of the results.")
    if codes.get("") == "":
        gaps = (row for row, text in enumerate(written) if not text)
        findings.fault(gaps, amount if column is None else column, "names no currency", "Give every row its currency.")
    base = [code for code, value in fx.items() if value == 1]
    findings.notes.append("converted amounts at " + ", ".join(f"{code} = {fx[code]:.15g}" for code in sorted(fx)))
    rates_by_row = np.nan_to_num([rate[text] for text in written], nan=1)
    return rates_by_row, Denomination(base[0] if len(base) == 1 else None, scale)


def _scale_of_rows(findings: Findings, choice: Choice) -> int | None:
    if (column := choice.chosen.get("scale")) is None:
        return None
    words = sorted(choice.values.distinct(column))
    scales = {read_words(word).scale or 1 for word in words}
    if len(scales) > 1:
        findings.lack(
            f"{choice.name(column)} gives the amounts several scales: {listed(words)}. Write all in one, or pass "
            f"{column_flag('scale')} if they are in one already."
        )
    return min(scales, default=None)
