"""A result in the terminal, in a notebook and as a DataFrame."""

import sys
from dataclasses import replace

import pytest

from runtime.errors import InputError
from tests.report.results import AWKWARD_NAMES, Page, result, search

TWO = result({"retail": 10.0, "firms": 30.0}, {"retail": 150.0, "firms": 50.0})


def cell(run, tmp_path):
    (tmp_path / "cell.html").write_text(f'<section id="cell">{run._repr_html_()}', encoding="utf-8")
    return Page(tmp_path / "cell.html")


def test_the_text_gives_the_answer_then_warnings_then_each_approximation_once():
    read = {"line": "4 loans", "unit": "EUR m", "assumptions": ["LGD\nis 100%."]}
    run = replace(TWO, measure="es", figures={"confidence": 0.975}, portfolio=read, continuous=True)
    head, table, facts, warnings, notes = (
        replace(run, warnings=("Wide.",), approximations=("A.", "B.", "A.")).to_text().split("\n\n")
    )
    assert head == "Expected shortfall contributions at 97.5%, with v = 30, in EUR m, on backend engine"
    assert table.splitlines()[-1].split() == ["Expected", "shortfall", "40.00", "39.20", "40.80", "100.0%"]
    assert "99%, for the continuous model." in facts
    assert facts.endswith("Read: 4 loans\nNote: LGD\\nis 100%.")
    assert (warnings, notes) == ("Warning: Wide.", "Approximations:\n- A.\n- B.")
    assert "for the discretised model." in TWO.to_text()


def test_a_notebook_shows_a_table_with_bars_to_scale(tmp_path):
    page = cell(replace(TWO, warnings=("Wide.",)), tmp_path)
    assert [row[:1] + row[2:] for row in page.tables["cell"][1:]] == [
        ["firms", "30.00", "29.60", "30.40", "75.0%"],
        ["retail", "10.00", "9.60", "10.40", "25.0%"],
        ["CVaR", "40.00", "39.20", "40.80", "100.0%"],
    ]
    bars = [attrs["style"].split(";")[0] for tag, attrs in page.elements if "#6aa3e0" in attrs.get("style", "")]
    assert bars == ["width: 98.68%", "width: 32.89%"]  # of 30.4
    assert "Warning. Wide." in page.text and "takes 16 values" in page.text
    assert cell(search(), tmp_path).tables["cell"][1][2:5] == ["30.00", "29.00", "31.00"]


def test_a_notebook_keeps_names_as_text_and_a_long_list_short(tmp_path):
    names = [*AWKWARD_NAMES, *(f"g{k}" for k in range(100))]
    read = {"line": names[0], "unit": names[1]}
    run = result({name: 200.0 - k for k, name in enumerate(names)}, warnings=names, portfolio=read)
    page = cell(run, tmp_path)
    assert not {"script", "img", "b", "svg"} & {tag for tag, _ in page.elements}
    assert [row[0] for row in page.tables["cell"][1:3]] == names[:2]
    assert page.tables["cell"][-2][0] == f"{len(names) - 25} more"


def test_a_dataframe_has_a_row_per_group(monkeypatch):
    frame = TWO.to_dataframe()
    assert frame.index.tolist() == ["retail", "firms"]
    assert frame.loc["firms"].to_dict() == {"estimate": 30, "low": 29.6, "high": 30.4, "share": 0.75, "exposure": 50}
    assert search().to_dataframe().to_dict("index") == {"VaR": {"estimate": 30, "low": 29, "high": 31}}
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        TWO.to_dataframe()
