"""Each row's PD: its own, its rating's, or 1 if it is in default."""

import numpy as np

from compiler.portfolio import limits
from compiler.portfolio.columns.choice import Choice
from compiler.portfolio.defaulted import with_defaults
from compiler.portfolio.numeric import NumberReader
from compiler.portfolio.ratings import with_ratings
from compiler.portfolio.table import Findings, Table
from compiler.portfolio.wording import listed
from runtime.support.arrays import Floats


def read_pds(findings: Findings, numbers: NumberReader, choice: Choice, ratings: Table | None) -> Floats:
    columns, pd = choice.chosen, np.full(len(findings.table.lines), np.nan)
    if "pd" in columns:
        pd = numbers.rates("pd", columns["pd"], limits.PROBABILITY)
    pd, known = (pd, []) if ratings is None else with_ratings(findings, choice, ratings, pd)
    pd = with_defaults(findings, choice, pd)
    gaps = np.flatnonzero(np.isnan(pd)).tolist()
    if ratings is None:
        findings.fault(gaps, columns["pd"], "is missing")
    elif gaps:
        stated, fix = choice.values.texts(columns["rating"]), f"The ratings table has {listed(known, 40)}."
        findings.fault((row for row in gaps if stated[row]), columns["rating"], "has no PD in the ratings table", fix)
        findings.fault(gaps, columns["rating"], "is missing", fix)
    return pd
