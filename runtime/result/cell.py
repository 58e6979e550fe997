"""A result as the output of a notebook's cell: a table with a bar chart in it."""

from typing import TYPE_CHECKING

from runtime.result.text import cost, heading, promise
from runtime.support.pages import page_environment

if TYPE_CHECKING:
    from runtime.result import Result

MOST_ROWS = 25


def render_cell(result: "Result") -> str:
    rows = sorted(result.contributions.items(), key=lambda row: -row[1].estimate)
    reach = max(interval.high for interval in result.contributions.values() or [result.total]) or 1.0
    environment = page_environment("runtime.result", result.epsilon, suffixes=False)
    environment.filters["width"] = lambda value: f"{max(0.0, 100 * value / reach):.2f}%"
    return environment.get_template("cell.html.j2").render(
        result=result,
        heading=heading(result),
        notes=[promise(result), cost(result), *result.reading.lines()],
        rows=rows[:MOST_ROWS],
        rest=[interval.estimate for _, interval in rows[MOST_ROWS:]],
    )
