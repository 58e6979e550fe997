"""Build, run, reference and report, as a user chains them."""

import json

import pytest

from compiler.__main__ import main as compiler
from runtime.__main__ import main as runtime
from tests.books import EXPECTED, three_loans
from tests.report.results import Page

KNOWN = EXPECTED["three_loans"]


@pytest.mark.parametrize(
    ("flags", "method", "label", "known"),
    [
        ([], "exact", "Exact (discretised)", KNOWN["contributions"]),
        (["--estimator", "sampling"], "importance", "Monte Carlo", KNOWN["contributions"]),
        (["--measure", "var-contributions"], "exact", "Exact (discretised)", KNOWN["var_contributions"]),
        # Pr(L >= 3) is 0.138 and Pr(L >= 4) is under 0.05.
        (["--measure", "var", "--confidence", "0.9"], "exact", "Exact (discretised)", {"VaR": 3}),
    ],
    ids=["cvar", "sampling", "var-contributions", "var"],
)
def test_the_page_shows_the_known_answer(tmp_path, monkeypatch, capsys, flags, method, label, known):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.json").write_text(json.dumps(three_loans()))
    assert compiler(["reference", "book.json", *flags, "--method", method, "--json"]) == 0
    (tmp_path / "reference.json").write_text(capsys.readouterr().out)
    assert compiler(["build", "book.json", *flags, "-o", "bundle"]) == 0
    assert runtime(["run", "bundle", "--backend", "engine", "--seed", "1", "-o", "run"]) == 0
    assert runtime(["report", "run", "--reference", "reference.json", "-o", "report.html"]) == 0

    page = Page(tmp_path / "report.html")
    header, *rows = page.tables["estimates"]
    for column in ("Estimate", label):
        shown = {row[0]: float(row[header.index(column)].split()[0]) for row in rows if row[0] != "Total"}
        assert shown == pytest.approx(known, abs=0.1 if column == "Estimate" else 0.02)
    assert "disagrees" not in page.text
    assert len(page.tables["rounds"]) > 1
