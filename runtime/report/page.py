"""Choose what the page shows, and render it."""

import re
from dataclasses import dataclass
from functools import partial

from jinja2 import Environment

from runtime.report.axis import Axis
from runtime.report.distribution import Curve
from runtime.report.reference_file import Reference
from runtime.report.rows import Row, group_rows, total_row
from runtime.result import Interval, Result, Step
from runtime.support import wording
from runtime.support.hints import command
from runtime.support.pages import page_environment
from runtime.version import __version__

MOST_LEADING = 25
MOST_ROWS = 2000
MOST_PAIRS = 12
MOST_DOTS = 2000

_SIMULATOR = re.compile(r"(aer|braket|engine|qdk|sampled|fake:\S+)( |$)")


@dataclass(frozen=True)
class _Narrowing:
    step: Step
    interval: Interval  # of the figure that the chart follows
    widest: float  # the largest radius of any group


def render_page(result: Result, reference: Reference | None, title: str | None = None) -> str:
    rows = sorted(group_rows(result, reference), key=lambda row: -row.interval.estimate)
    total = total_row(result, reference)
    followed = rows[0] if rows else total
    key = followed.name if rows else "VaR"
    narrowing = [
        _Narrowing(step, step.intervals[key], max(interval.radius for interval in step.intervals.values()))
        for step in result.steps
        if key in step.intervals
    ]
    by_gap = sorted(rows, key=lambda row: -abs(row.excess_share))
    pairs = sorted(by_gap[:MOST_PAIRS], key=lambda row: -(row.ratio or 0.0))
    page = _environment(result).get_template("page.html.j2")
    return page.render(
        result=result,
        reference=reference,
        title=title,
        version=__version__,
        is_simulated=bool(_SIMULATOR.match(result.backend)),
        measure=result.measure_name,
        in_sentence="expected shortfall" if result.measure == "es" else result.measure_name,
        reading=result.reading,
        rows=rows,
        leading=rows[:MOST_LEADING],
        listed=rows[:MOST_ROWS] if len(rows) > MOST_LEADING else [],
        certainty=wording.certainty(result.delta),
        total=total,
        total_is_tighter=_width(total) < 0.99 * sum(map(_width, rows)),
        followed=followed,
        missed=[row for row in rows or [total] if row.misses],
        widest=max(row.interval.radius for row in rows or [total]),
        amounts=Axis.up_to(max(_reach(row) for row in rows or [total])),
        concentrated=max(rows or [total], key=lambda row: row.excess_share),
        pairs=pairs,
        pair_axis=_share_axis(pairs),
        dots=by_gap[:MOST_DOTS] if len(rows) > MOST_PAIRS else [],
        dot_axis=_share_axis(rows),
        curve=Curve.of(reference.distribution) if reference and reference.distribution else None,
        narrowing=narrowing,
        narrowing_axis=Axis.up_to(max([_reach(followed), *(item.interval.high for item in narrowing)])),
    )


def _width(row: Row) -> float:
    return row.interval.high - row.interval.low


def _reach(row: Row) -> float:
    return max(row.interval.high, row.reference or 0.0)


def _share_axis(rows: list[Row]) -> Axis:
    return Axis.up_to(max((max(row.share, row.exposure_share) for row in rows), default=1.0))


def _environment(result: Result) -> Environment:
    suffixes = not result.reading.is_scaled  # "4k" among amounts in millions would mislead.
    environment = page_environment("runtime.report", result.epsilon, suffixes=suffixes)
    environment.filters["share"] = partial(wording.share, decimals=1 if len(result.contributions) <= 50 else 2)
    environment.globals.update(suffixes=suffixes, command=command)
    return environment
