"""Choose what the page shows, and render it."""

from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from runtime.report import wording
from runtime.report.axis import Axis
from runtime.report.reference_file import Reference
from runtime.report.rows import Row, group_rows, total_row
from runtime.result import MEASURE_NAMES, Interval, Result, Step
from runtime.version import __version__

MOST_LEADING = 25
MOST_ROWS = 2000
MOST_PAIRS = 12
MOST_DOTS = 2000

_SIMULATORS = ("aer", "engine", "qdk", "sampled")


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
        is_simulated=result.backend.partition(" ")[0] in _SIMULATORS,
        measure=MEASURE_NAMES[result.measure],
        rows=rows,
        leading=rows[:MOST_LEADING],
        listed=rows[:MOST_ROWS] if len(rows) > MOST_LEADING else [],
        certainty=wording.percent(1 - Decimal(str(result.delta))),
        total=total,
        followed=followed,
        missed=[row for row in rows or [total] if row.misses],
        widest=max(row.interval.radius for row in rows or [total]),
        amounts=Axis.up_to(max(_reach(row) for row in rows or [total])),
        concentrated=max(rows or [total], key=lambda row: row.excess_share),
        pairs=pairs,
        pair_axis=_share_axis(pairs),
        dots=by_gap[:MOST_DOTS] if len(rows) > MOST_PAIRS else [],
        dot_axis=_share_axis(rows),
        narrowing=narrowing,
        narrowing_axis=Axis.up_to(max([_reach(followed), *(item.interval.high for item in narrowing)])),
    )


def _reach(row: Row) -> float:
    return max(row.interval.high, row.reference or 0.0)


def _share_axis(rows: list[Row]) -> Axis:
    return Axis.up_to(max((max(row.share, row.exposure_share) for row in rows), default=1.0))


def _environment(result: Result) -> Environment:
    environment = Environment(
        loader=PackageLoader("runtime.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        amount=partial(wording.rounded, resolution=result.epsilon),
        signed=partial(wording.rounded, resolution=result.epsilon, plus="+"),
        given="{:,.12g}".format,
        count="{:,}".format,
        share=partial(wording.share, decimals=1 if len(result.contributions) <= 50 else 2),
        percent=wording.percent,
        visible=wording.visible,
    )
    return environment
