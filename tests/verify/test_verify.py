import hashlib
import json
import re
import shutil

import numpy as np
import pytest

from compiler.__main__ import main
from compiler.build import build
from compiler.verify import verify
from tests.books import ladder, three_loans
from tests.mutations import KINDS, mutated

BOOK = ladder(16, 2) | {"epsilon": 1.0, "factor_bits": 2, "grid_bits": 2}
TWO_SECTORS = three_loans() | {
    "factors": ["a", "b"],
    "factor_correlation": [[1, -0.4], [-0.4, 1]],
    "obligors": [row | {"sector": "ab"[k % 2]} for k, row in enumerate(three_loans()["obligors"])],
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return build(BOOK, tmp_path_factory.mktemp("verify"))


@pytest.fixture
def copy(original, tmp_path):
    return shutil.copytree(original.path, tmp_path / "bundle")


def edit(folder, change, pattern="*/*.qasm", **manifest_changes):
    """Change files as a careful forger would, with their hashes."""
    manifest = json.loads((folder / "manifest.json").read_text())
    for path in folder.glob(pattern):
        path.write_text(change(path.read_text()))
        manifest["files"][path.relative_to(folder).as_posix()] = hashlib.sha256(path.read_bytes()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest | manifest_changes))


def failures(folder, book=BOOK):
    return {check.subject: check.detail for check in verify(folder, book).checks if not check.passed}


@pytest.mark.parametrize(
    ("book", "options"),
    [
        (BOOK, {"optimize": "qubits"}),
        (three_loans(), {"estimator": "sampling", "epsilon": "5%"}),
        (three_loans(), {"measure": "var", "confidence": 0.9, "tail_error": 0.3}),
        (three_loans(), {"measure": "var-contributions", "band": 1}),
        (three_loans(), {"oracles": "arithmetic"}),
        (three_loans() | {"threshold": 0}, {}),
        (TWO_SECTORS, {"optimize": "gates"}),
        (TWO_SECTORS | {"copula": "t", "degrees_of_freedom": 6}, {"optimize": "qubits"}),
        ({"obligors": [{"exposure": 2.5, "pd": pd, "rho": rho} for pd in (0, 0.1, 1) for rho in (0, 0.3)]}, {}),
    ],
)
def test_a_sound_bundle_passes_without_repeating_the_builds_flags(tmp_path, book, options):
    build(book, tmp_path, **options)
    assert failures(tmp_path, book) == {}


def test_the_flag_is_tried_exactly_at_v(original):
    (tail,) = (check for check in verify(original, BOOK).checks if check.subject == "tail")
    assert int(re.search(r"([\d,]+) exactly at", tail.detail)[1]) > 20


@pytest.mark.parametrize(
    ("gate", "oracle"),
    [
        *((name, name) for name in ("normal", "defaults", "loss_sum", "tail", "amplify", "zero_phase", "grid_state")),
        *((name, name) for name in ("direction_phase", "inverse_qft", "group_loss")),
        ("full_adder", "loss_sum"),
        ("loss_phase", "direction_phase"),
        ("estimator_step", "round_1"),
    ],
)
def test_the_model_alone_catches_a_change_made_in_every_file(original, tmp_path, gate, oracle):
    definition = re.compile(rf"^gate {gate}\b.*?^}}", re.M | re.S)
    text = original.read("oracles/group_loss.qasm" if gate == "group_loss" else "programs/round_1.qasm")
    # Swapping a phase gate's wires changes nothing.
    kinds = ("angle", "drop") if "phase" in gate or gate == "inverse_qft" else KINDS[:3]
    changes = list(filter(None, (mutated(text, kind, np.random.default_rng(2), gate) for kind in kinds)))
    assert changes
    for number, changed in enumerate(changes):
        folder, forged = shutil.copytree(original.path, tmp_path / str(number)), definition.search(changed)[0]
        edit(folder, lambda text, forged=forged: definition.sub(lambda _: forged, text), version="0.0.1")
        assert oracle in failures(folder)


def test_a_change_in_one_program_names_the_oracle_and_the_line(copy):
    edit(copy, lambda text: mutated(text, "angle", np.random.default_rng(0), "defaults"), "programs/round_2.qasm")
    assert re.match(r"programs/round_2.qasm, line \d+: gate defaults", failures(copy)["defaults"])


def test_a_changed_number_of_steps_is_caught(copy):
    edit(copy, lambda text: re.sub(r"\[1:(\d+)\]", lambda n: f"[0:{n[1]}]", text), "programs/round_1.qasm", version="0")
    assert "direction phase" in failures(copy)["round_1"]


def test_a_changed_input_is_caught(copy, original):
    jobs = original.manifest.to_json()["jobs"]
    jobs[0]["inputs"]["base_angle"] *= 1.001
    edit(copy, str, jobs=jobs, version="0")
    assert "round_1" in failures(copy)


@pytest.mark.parametrize(
    ("key", "value", "oracle"),
    [("pd", 0.0101, "defaults"), ("exposure", 2, "loss_sum"), ("group", "g1", "direction_phase")],
)
def test_another_portfolio_fails(original, key, value, oracle):
    book = BOOK | {"obligors": [BOOK["obligors"][0] | {key: value}, *BOOK["obligors"][1:]]}
    assert oracle in failures(original, book)


def test_the_command_exits_1_on_a_bundle_with_other_model_settings(original, tmp_path, capsys):
    path = tmp_path / "book.json"
    path.write_text(json.dumps(BOOK | {"confidence": 0.95}))
    assert main(["verify", str(original.path), str(path)]) == 1
    assert "confidence 0.99, the portfolio 0.95" in capsys.readouterr().out
    assert main(["verify", str(original.path), str(path), "--confidence", "0.99", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["passed"]


def test_unreadable_text_fails_by_line(copy):
    edit(copy, lambda text: text.replace("gate normal", "gate normal ??"), "oracles/normal.qasm")
    assert "normal" in failures(copy)
