import json
import re
import shutil

import pytest

from compiler.__main__ import main
from compiler.build import build
from compiler.diff import diff
from compiler.diff.changes import Change, changes
from compiler.diff.circuits import FileDiff, GateChange
from compiler.diff.text import to_text
from runtime.qasm import read_program
from tests.books import three_loans
from tests.bundle.samples import edit_manifest

ROUND = "programs/round_1.qasm"
DEFAULTS = "oracles/defaults.qasm"


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return build(three_loans(), tmp_path_factory.mktemp("old")).path


@pytest.fixture
def new(old, tmp_path):
    return shutil.copytree(old, tmp_path / "new")


def edit(path, pattern, replacement, count=1):
    """Edit by hand, and give the line of the first match."""
    text = path.read_text()
    path.write_text(re.sub(pattern, replacement, text, count=count))
    return 1 + text.count("\n", 0, re.search(pattern, text).start())


def test_exit_status_is_zero_unless_asked(old, new, capsys):
    assert main(["diff", str(old), str(new), "--exit-code"]) == 0
    assert capsys.readouterr().out == "The bundles are identical.\n"
    edit(new / ROUND, "// ", "// reviewed: ")
    assert main(["diff", str(old), str(new), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["identical"] is False
    assert main(["diff", str(old), str(new), "--exit-code"]) == 1
    assert main(["diff", str(old), str(new / "none")]) == 2


def test_one_pd_edit_names_the_obligor_and_the_one_gate(old, new):
    book = three_loans()
    book["obligors"][1]["pd"] = 0.251
    found = diff(old, build(book, new).path)
    assert found.obligors.changed == {"o1": (Change("pd", 0.25, 0.251),)}
    assert {gate.name for file in found.oracles + found.programs for gate in file.changed_gates} == {"defaults"}
    assert "oracles/normal.qasm" not in [file.path for file in found.oracles]
    assert not found.settings + found.groups + found.warnings
    assert "~ o1: pd 0.25 -> 0.251" in to_text(found)


def test_added_and_removed_obligors_keep_their_names_as_text(old, new):
    book, name = three_loans(), 'x // {"id": 1}\n\x1b[2J\u2028é'
    book["obligors"][0] |= {"id": name, "group": name}
    found = diff(old, build(book, new).path)
    assert found.obligors.added == {name: {"group": name, "exposure": 1.0, "pd": 0.15, "rho": 0.1}}
    assert list(found.obligors.removed) == ["o0"]
    assert set(found.groups) == {Change("g0", 3.0, 2.0), Change(name, None, 1.0)}
    assert all(line.isprintable() for line in to_text(found).split("\n"))


def test_a_setting_shows_with_the_plan_and_costs_that_follow(old, new):
    bundle = build(three_loans(), new, epsilon=0.01)
    found = diff(old, new)
    assert found.settings[0] == Change("epsilon", 0.1, 0.01)
    assert found.plan
    (calls,) = [change for change in found.costs if change.name == "u_tail"]
    assert calls.old < calls.new == bundle.manifest.queries["u_tail"]
    assert f"calls to the tail oracle {calls.old:,} -> {calls.new:,} (+" in to_text(found)
    assert "Unchanged: obligors" in to_text(found)


@pytest.mark.parametrize("name", [DEFAULTS, ROUND])
def test_a_hand_edited_angle_is_found_by_gate_and_line(old, new, name):
    line = edit(new / name, r'\(\d\.\d+(.*"id": "o1")', r"(0.5\1")
    found = diff(old, new)
    assert found.oracles + found.programs == (FileDiff(name, "changed", (GateChange("defaults", line),)),)
    assert found.obligors.gates_changed == (("o1",) if name == DEFAULTS else ())
    assert f"{name} was edited after the build" in found.warnings[0].replace("\\", "/")


@pytest.mark.parametrize(
    ("pattern", "replacement", "part"),
    [
        (r"(for int \w+ in \[\d+:)\d+", r"\g<1>9999", "top level"),
        (r"measure flag\[0\]", "measure factor[0]", "measurements"),
        (r"input float", "input float[64] extra;\ninput float", "inputs"),
    ],
)
def test_hand_edits_outside_gates_are_found(old, new, pattern, replacement, part):
    edit(new / ROUND, pattern, replacement)
    assert diff(old, new).programs == (FileDiff(ROUND, "changed", other_changes=(part,)),)


def test_dropping_any_line_of_gates_is_found(old, new):
    name = "oracles/tail.qasm"
    lines = (old / name).read_text().split("\n")
    for gate in read_program("\n".join(lines)).gates.values():
        for number in {call.line for call in gate.body if re.match(r" +\S.*;", lines[call.line - 1])}:
            (new / name).write_text("\n".join([*lines[: number - 1], "", *lines[number:]]))
            assert [change.name for change in diff(old, new).oracles[0].changed_gates] == [gate.name]


def test_comments_and_names_are_not_gate_changes(old, new):
    edit(new / ROUND, r"\bdefaults\b", "renamed", count=0)
    assert diff(old, new).programs == (FileDiff(ROUND, "text"),)


def test_what_cannot_be_read_is_named_and_the_rest_compared(old, new):
    edit(new / DEFAULTS, '"pd": 0.15', '"pd": NaN')
    comment = edit(new / DEFAULTS, '"pd": 0.25', '"pd"')
    code = edit(new / "oracles/normal.qasm", r"ry\(", "unknown(")
    found = diff(old, new)
    assert [file.status for file in found.oracles] == ["text", "unreadable"]
    assert found.obligors.changed == {"o0": (Change("pd", 0.15, "NaN"),)}
    for place in (f"defaults.qasm, line {comment}:", f"normal.qasm, line {code}:"):
        assert place in to_text(found)


def test_manifest_edits_are_found(old, new):
    edit_manifest(new, lambda data: None)
    assert "differ only in manifest.json" in to_text(diff(old, new))
    edit_manifest(new, lambda data: data["jobs"][0]["inputs"].update(shift=0.123))
    edit_manifest(new, lambda data: data["decoding"]["rounds"][0].update(gain=7.5))
    edit_manifest(new, lambda data: data.update(epsilon=0.5))
    found = diff(old, new)
    assert [change.new for change in found.jobs + found.plan + found.settings[:1]] == [0.123, 7.5, 0.5]


def test_nested_values_are_compared_leaf_by_leaf():
    before = {"a": {"b": 1, "c": 2}, "short": [1, 2], "long": list(range(50)), "gone": 0}
    after = {"a": {"b": 1, "c": 3}, "short": [1, 3], "long": [*range(49), 7, 8]}
    assert changes(before, after) == (
        Change("a.c", 2, 3),
        Change("short", [1, 2], [1, 3]),
        Change("long[49]", 49, 7),
        Change("long[50]", None, 8),
        Change("gone", 0, None),
    )
