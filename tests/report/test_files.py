import csv
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runtime.__main__ import main
from runtime.errors import InputError
from runtime.report import report
from runtime.report.reference_file import load_reference
from runtime.run.folder import RunFolder
from tests.report.results import AWKWARD_NAMES, Page, reference_file, result, search

TWO = result({"a": 10 / 3, "b": 10.0}, {"a": 150.0, "b": 50.0})


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, quoting=csv.QUOTE_NONNUMERIC))


@pytest.fixture
def run(tmp_path):
    RunFolder(tmp_path / "run", seed=0).save_result(TWO)
    return tmp_path / "run"


def test_the_command_writes_a_page_and_a_csv_with_every_digit(run, tmp_path, capsys):
    known, table = reference_file(tmp_path, {"b": 10.25, "a": 3}), tmp_path / "new" / "x.CSV"
    assert main(["report", str(run), "--reference", str(known), "--csv", str(table), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"files": [str(run / "report.html"), str(table)]}
    assert Page(run / "report.html").tables["estimates"][1][:2] == ["b", "10.00"]
    first, second = read_csv(table)
    assert first["estimate"] == 10 / 3
    shares = {"share": 0.75, "exposure": 50, "exposure_share": 0.25}
    expected = {
        "group": "b",
        "estimate": 10,
        "low": 9.6,
        "high": 10.4,
        **shares,
        "reference": 10.25,
        "difference": -0.25,
    }
    assert second == pytest.approx(expected)


def test_a_search_is_one_csv_row(tmp_path):
    report(search(), tmp_path / "x.csv")
    figures = {"confidence": 0.999, "expected_loss": 4, "economic_capital": 26}
    assert read_csv(tmp_path / "x.csv") == [{"measure": "var", "estimate": 30, "low": 29, "high": 31, **figures}]


def test_csv_names_are_never_formulas_and_can_be_recovered(tmp_path):
    @given(st.lists(st.text("=+-@' \t\r\n\";,a\uff1dé", max_size=4), unique=True))
    def check(more):
        names = [*AWKWARD_NAMES, *more]
        report(result(dict.fromkeys(names, 1.0)), tmp_path / "x.csv")
        cells = [row["group"] for row in read_csv(tmp_path / "x.csv")]
        assert not any(cell.lstrip().startswith(tuple("=+-@\uff1d")) for cell in cells)
        assert [cell.removeprefix("'") for cell in cells] == names
        assert (tmp_path / "x.csv").read_bytes().startswith(b"\xef\xbb\xbf")

    check()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "-o", "run/result.json"], "End it in .html or .csv"),
        (["run", "-o", "run"], "is a folder"),
        (["run", "--csv", "x.html"], "ends in .csv"),
        (["run", "--reference", "none.json"], "none.json: the file is missing"),
        (["none"], "does not exist"),
    ],
)
def test_bad_requests_write_nothing(run, monkeypatch, capsys, words, message):
    monkeypatch.chdir(run.parent)
    assert main(["report", *words]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in run.parent.rglob("*")) == ["result.json", "run"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_reference_redirected_by_powershell_is_read(tmp_path, encoding):
    path = reference_file(tmp_path, {"b": 2, "a": 1})
    path.write_text(path.read_text(), encoding=encoding)
    assert list(load_reference(path, TWO).values.items()) == [("a", 1), ("b", 2)]
    assert load_reference(path, search()).values == {"VaR": 30}


@pytest.mark.parametrize(
    ("contributions", "more", "message"),
    [
        ({"a": 1, "c": 2}, {}, r"only the run has \['b'\]; only the reference has \['c'\]"),
        ({"a": 1, "b": 2}, {"threshold": 31}, "threshold is 31, and the run's is 30"),
        ({"a": 1, "b": 2}, {"threshold": None}, "threshold is missing"),
        ({"a": 1, "b": {"estimate": 2}}, {}, "contributions of 'b' is .* not a number"),
        ({"a": 1, "b": float("nan")}, {}, "NaN"),
        (None, {}, 'no "contributions"'),
    ],
)
def test_another_runs_reference_is_refused(tmp_path, contributions, more, message):
    with pytest.raises(InputError, match=rf"reference\.json.*{message}"):
        load_reference(reference_file(tmp_path, contributions, **more), TWO)


@pytest.mark.parametrize(("confidence", "message"), [(None, "not a VaR"), (0.99, "0.99, and the run's is 0.999")])
def test_a_reference_for_var_is_at_the_same_level(tmp_path, confidence, message):
    with pytest.raises(InputError, match=message):
        load_reference(reference_file(tmp_path, {"a": 1, "b": 2}, confidence=confidence), search())
