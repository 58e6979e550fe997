import json

import pytest

from compiler.__main__ import main
from compiler.build import build
from compiler.verify import verify
from runtime.version import __version__
from tests.books import three_loans
from tests.verify.cases import CASES, LADDER
from tests.verify.forgeries import edited, failures, in_gate

TWO_SECTORS = three_loans() | {
    "factors": ["a", "b"],
    "factor_correlation": [[1, -0.4], [-0.4, 1]],
    "obligors": [row | {"sector": "ab"[k % 2]} for k, row in enumerate(three_loans()["obligors"])],
}


@pytest.mark.parametrize("case", CASES)
def test_an_honest_bundle_passes_without_repeating_the_builds_flags(honest, tmp_path, case):
    folder, book, _ = honest(case)
    found = verify(edited(folder, tmp_path, version=__version__), book)
    assert [check for check in found.checks if not check.passed] == []
    assert {"model", "plan", "manifest", "defaults", "tail", "bundle"} <= {check.subject for check in found.checks}


@pytest.mark.parametrize(
    ("book", "options"),
    [
        (three_loans(), {"oracles": "arithmetic", "epsilon": 0.5}),
        (three_loans() | {"threshold": 0}, {"epsilon": 0.5}),
        (TWO_SECTORS | {"copula": "t", "degrees_of_freedom": 6}, {"optimize": "gates", "estimator": "sampling"}),
        ({"obligors": [{"exposure": 2.5, "pd": pd, "rho": rho} for pd in (0, 0.1, 1) for rho in (0, 0.3)]}, {}),
    ],
)
def test_so_do_those_of_unusual_books(tmp_path, book, options):
    build(book, tmp_path, **options)
    assert failures(tmp_path, book) == {}


@pytest.mark.parametrize(
    ("key", "value", "oracle"),
    [("pd", 0.0101, "defaults"), ("exposure", 2, "loss_sum"), ("group", "g1", "direction_phase")],
)
def test_another_portfolio_fails(honest, key, value, oracle):
    book = LADDER | {"obligors": [LADDER["obligors"][0] | {key: value}, *LADDER["obligors"][1:]]}
    assert oracle in failures(honest("paper")[0], book)


def test_the_command_exits_1_on_a_bundle_with_other_model_settings(honest, tmp_path, capsys):
    folder, book, _ = honest("shortfall")
    path = tmp_path / "book.json"
    path.write_text(json.dumps(book | {"confidence": 0.95}))
    assert main(["verify", str(folder), str(path)]) == 1
    assert "confidence 0.9, the portfolio 0.95" in capsys.readouterr().out
    assert main(["verify", str(folder), str(path), "--confidence", "0.9", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["passed"]
    assert found["portfolio"]["figures"]["total_ead"] == 6
    assert any("within 0.3" in note for note in found["notes"])


def test_unreadable_text_fails_by_line(honest, tmp_path):
    folder, book, _ = honest("sampling")
    edited(folder, tmp_path, lambda text: text.replace("gate normal", "gate normal ??"), "oracles/normal.qasm")
    assert "oracles/normal.qasm, line" in verify(tmp_path, book).checks[0].detail


def test_only_the_fresh_build_minds_an_edit_that_changes_nothing(honest, tmp_path):
    folder, book, _ = honest("sampling")
    change = in_gate("tail", r"\n}", "\n  x marked; x marked;\n}")
    counts = json.loads((folder / "manifest.json").read_text())["programs"]
    for path in ("programs/sampling.qasm", "programs/control.qasm"):
        counts[path]["gates"] += 2
    assert failures(edited(folder, tmp_path, change, programs=counts), book) == {}
    assert list(failures(edited(folder, tmp_path, change, programs=counts, version=__version__), book)) == ["tail"]
