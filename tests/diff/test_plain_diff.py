"""A small edit to a portfolio is a small edit to its bundle, as `git diff` sees it."""

import difflib
import random
import re

import pytest

from compiler.build import build
from tests.books import ladder
from tests.bundle.samples import contents

ROUTES = [
    {"optimize": "gates"},
    {"optimize": "qubits"},
    {"oracles": "arithmetic"},
    {"estimator": "sampling"},
    {"measure": "var"},
    {"measure": "var-contributions"},
]


def route_name(settings):
    return "-".join(*settings.items())


def coarse_book():
    """Quick to plan."""
    return ladder(12) | {"epsilon": 1.0, "grid_bits": 3}


def changed_lines(old, new):
    """The lines rewritten, added or removed."""
    edits = difflib.SequenceMatcher(None, old.splitlines(), new.splitlines()).get_opcodes()
    return sum(max(end - start, stop - first) for kind, start, end, first, stop in edits if kind != "equal")


def obligor_qubits(bundle):
    return dict(re.findall(r'(\w+);  // \{"id": "(\w+)"', bundle.read("oracles/defaults.qasm")))


@pytest.mark.parametrize("settings", ROUTES, ids=route_name)
def test_one_pd_edit_changes_at_most_four_lines_of_a_file(tmp_path, settings):
    book = coarse_book()
    old = build(book, tmp_path / "old", **settings)
    book["obligors"][1]["pd"] *= 1.001  # It had the PD and rho of obligor 11, so the edit also makes a new profile.
    new = build(book, tmp_path / "new", **settings)
    assert new.manifest.plan == old.manifest.plan
    assert 0 < max(changed_lines(old.read(name), new.read(name)) for name in old.manifest.files) <= 4


@pytest.mark.parametrize("new_id", ["a", "o4b", "O4", "o 4"])
def test_adding_an_obligor_renames_no_other(tmp_path, new_id):
    book = coarse_book()
    old = build(book, tmp_path / "old", estimator="sampling")
    book["obligors"].insert(0, {"id": new_id, "group": "g0", "exposure": 1, "pd": 0.003, "rho": 0.1})
    new = build(book, tmp_path / "new", estimator="sampling")
    assert len(obligor_qubits(old)) == 12
    assert obligor_qubits(old).items() <= obligor_qubits(new).items()
    before, after = (
        set(re.findall(r"qubit\[1\] obligor_\w+;", bundle.read("oracles/tail.qasm"))) for bundle in (old, new)
    )
    assert before < after


@pytest.mark.parametrize("settings", ROUTES[::2], ids=route_name)
def test_reordering_rows_changes_nothing(tmp_path, settings):
    book = coarse_book()
    old = build(book, tmp_path / "old", **settings)
    random.Random(1).shuffle(book["obligors"])
    assert contents(build(book, tmp_path / "new", **settings).path) == contents(old.path)
