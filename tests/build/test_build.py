import json
import os
import subprocess
import sys
from pathlib import Path

import openqasm3
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm3

from compiler import build as building
from compiler.__main__ import main
from compiler.build import build, check
from compiler.circuit.registers import slug
from runtime.errors import InputError
from runtime.qasm import read_program
from runtime.run import run
from tests.books import EXPECTED, ladder, obligors, three_loans

ROOT = Path(__file__).parents[2]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("options", [{}, {"optimize": "gates", "measure": "var-contributions"}])
def test_every_file_parses_with_openqasm3_and_loads_in_qiskit(tmp_path, options):
    bundle = build(three_loans(), tmp_path, epsilon=0.5, **options)
    stems = "normal defaults loss_sum tail amplify group_loss direction_phase estimator_step inverse_qft"
    assert {f"oracles/{stem}.qasm" for stem in stems.split()} <= set(bundle.manifest.files)
    for name in bundle.manifest.files:
        assert openqasm3.parse(bundle.read(name)).version == "3.0"
        circuit = qasm3.load(tmp_path / name)
        if name in ("oracles/tail.qasm", "oracles/amplify.qasm"):
            assert (circuit.num_parameters, circuit.num_clbits) == (0, 0)
            assert [register.size for register in circuit.qregs if register.name == "flag"] == [1]
        if name in bundle.manifest.programs:
            assert [parameter.name for parameter in circuit.parameters] == ["base_angle", "shift"]


def test_the_checked_in_bundle_is_current():
    assert check(ROOT / "examples/three_loans.json", ROOT / "out/three_loans") == []


def test_another_process_and_folder_give_the_same_bytes(tmp_path):
    path = tmp_path / "book.json"
    path.write_text(json.dumps(ladder(30)))
    build(ladder(30), tmp_path / "here")
    environment = os.environ | {"PYTHONHASHSEED": "123", "PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-m", "compiler", "build", "book.json"], cwd=tmp_path, env=environment, check=True)
    assert contents(tmp_path / "out/book") == contents(tmp_path / "here")


def test_check_exits_1_on_a_stale_bundle_and_writes_nothing(tmp_path, capsys):
    command = ["build", str(ROOT / "examples/three_loans.json"), "-o", str(tmp_path)]
    assert main(command) == main([*command, "--check"]) == 0
    before = contents(tmp_path)
    assert main([*command, "--check", "--threshold", "4"]) == 1
    assert "oracles/tail.qasm" in capsys.readouterr().out
    assert contents(tmp_path) == before


def test_a_failed_build_leaves_the_old_bundle_whole(tmp_path, monkeypatch):
    build(three_loans(), tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="total exposure"):
        build(three_loans(), tmp_path, threshold=7)
    monkeypatch.setattr(building, "MOST_ANGLES", 5)
    with pytest.raises(InputError, match="12 angles"):
        build(three_loans(), tmp_path, threshold=4)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"epsilon": 1e-12}, "epsilon is 1e-12"),
        ({"threshold": 6, "pd": 1e-9}, "below the limit of 1e-14"),
        ({"threshold": 6, "pd": 1e-4}, "too much to write out"),
        ({"measure": "var", "confidence": 0.99, "tail_error": 1e-12}, "tail_error"),
    ],
)
def test_jobs_beyond_the_limits_are_refused(tmp_path, options, cause):
    rows = [row | {"pd": options.get("pd", row["pd"]), "rho": 0} for row in three_loans()["obligors"]]
    with pytest.raises(InputError, match=cause):
        build(three_loans() | {"obligors": rows}, tmp_path, **{key: options[key] for key in options.keys() - {"pd"}})


def test_the_bundle_holds_no_answer(tmp_path):
    build(ladder(12), tmp_path, epsilon="1%")
    text = b"".join(contents(tmp_path).values()).decode()
    known = EXPECTED["ladder_12"]
    for figure in (known["cvar"], known["cvar"] / 100, *known["contributions"].values()):
        assert f" {str(figure)[:5]}" not in text


def test_every_gate_has_a_contract_and_qubit_lists_are_wrapped(tmp_path):
    lines = build(ladder(64), tmp_path).read("programs/round_1.qasm").splitlines()
    assert all(lines[number - 1].startswith("//") for number, line in enumerate(lines) if line.startswith("gate "))
    assert max(len(line) for line in lines if "multiplexer" not in line) <= 125


NAMES = ["state", "shift", "gate", "a b", "a_b", "a__b", "*/ x q; /*", 'x"\n;', "{{ 7*7 }}", "é", "é", "名", "\u2028"]


def test_users_text_stays_text(tmp_path):
    rows = [row | {"id": name, "group": name} for row, name in zip(ladder(13)["obligors"], NAMES, strict=True)]
    rows = [row for row in rows if row["id"].strip() and row["id"] != "é"]
    bundle = build(ladder(13) | {"obligors": rows}, tmp_path / "bundle", epsilon=1.5)
    for name in ("oracles/group_loss.qasm", "programs/round_1.qasm"):
        assert bundle.read(name).isascii()
        assert read_program(bundle.read(name)).width == qasm3.loads(bundle.read(name)).num_qubits
    result = run(bundle, seed=0, output=tmp_path / "run")
    assert set(result.contributions) == {row["group"] for row in rows}


@given(st.sets(st.text("ab_ é;", min_size=1, max_size=4) | st.text(min_size=1), min_size=2))
def test_two_names_never_share_an_identifier(names):
    slugs = {slug(name) for name in names}
    assert len(slugs) == len(names)
    assert all(f"y_{tail}".isidentifier() and tail.isascii() for tail in slugs)


def test_an_exposure_that_rounds_to_zero_is_named(tmp_path):
    messages = []
    book = three_loans() | {"obligors": obligors([("a", 5, 0.1, 0.1), ("b", 0.2, 0.1, 0.1)])}
    build(book, tmp_path, progress=messages.append)
    assert any("o1" in message and "zero" in message for message in messages)
