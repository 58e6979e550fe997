"""The `tailshare` command, and `estimate`."""

import json
from pathlib import Path

import pandas
import pytest

from compiler.__main__ import tailshare
from compiler.estimate import estimate
from runtime.errors import InputError
from tests.books import EXPECTED, three_loans
from tests.report.results import Page

KNOWN = EXPECTED["three_loans"]["contributions"]


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my book.json").write_text(json.dumps(three_loans()))


@pytest.fixture
def printed(capsys):
    def printed(*words):
        assert tailshare([*words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return printed


def test_it_prints_what_build_and_run_would(printed):
    found = printed("estimate", "my book.json", "--seed", "1")
    printed("build", "my book.json", "-o", "bundle")
    assert found == {**printed("run", "bundle", "--seed", "1"), "report": "runs/my book-estimate/report.html"}
    assert {group: entry["estimate"] for group, entry in found["contributions"].items()} == pytest.approx(
        KNOWN, abs=0.1
    )
    assert "my book.json" in Page(Path(found["report"])).text


def test_it_can_be_repeated_also_after_an_edit(printed):
    first = printed("estimate", "my book.json", "-o", "here")
    assert printed("estimate", "my book.json", "-o", "here") == first
    edited = three_loans()
    edited["obligors"][2]["exposure"] = 6
    Path("my book.json").write_text(json.dumps(edited))
    second = printed("estimate", "my book.json", "-o", "here", "--compare")
    assert second["exact"]["g1"] == pytest.approx(2 * KNOWN["g1"])
    assert second["contributions"]["g1"]["estimate"] == pytest.approx(2 * KNOWN["g1"], abs=0.1)
    assert Page(Path("here/report.html")).tables["estimates"][0][4] == "Exact (discretised)"
    assert len(list(Path("here/runs").iterdir())) == 2
    assert sorted(path.name for path in Path().iterdir()) == ["here", "my book.json"]


def test_a_failed_run_leaves_no_report_of_an_earlier_one():
    estimate("my book.json", "here")
    with pytest.raises(InputError):
        estimate("my book.json", "here", epsilon=0.2, backend="none")
    assert not list(Path("here").glob("report.*"))


def test_a_dataframe_needs_no_file():
    settings = three_loans()
    frame = estimate(pandas.DataFrame(settings.pop("obligors")), seed=1, **settings).to_dataframe()
    assert frame["estimate"].to_dict() == pytest.approx(KNOWN, abs=0.1)
    assert Path("runs/portfolio-estimate/report.csv").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "."], "holds other files"),
        (["-o", "my book.json"], "is a file"),
        (["--reference", "none.json"], "`tailshare reference PORTFOLIO --json`"),
        (["--reference", "my book.json", "--compare"], "Give one"),
        (["--epsilon", "-1"], "epsilon"),
    ],
)
def test_bad_requests_write_nothing(flags, message, capsys):
    assert tailshare(["estimate", "my book.json", *flags]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["my book.json"]


def test_the_installed_command_has_every_subcommand_and_names_itself(capsys):
    for name in ("estimate", "build", "reference", "resources", "verify", "diff", "run", "export", "collect", "report"):
        with pytest.raises(SystemExit, match="0"):
            tailshare([name, "--help"])
        assert f"usage: tailshare {name}" in capsys.readouterr().out
    assert tailshare(["build", "my book.json"]) == 0
    assert capsys.readouterr().out.endswith('Next: tailshare run "out/my book"\n')
