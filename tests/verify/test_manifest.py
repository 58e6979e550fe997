import re
import shutil
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from compiler.design import design
from compiler.portfolio import load_portfolio
from compiler.verify import verify
from runtime.bundle.manifest import ModelError
from tests.released.cases import CASES as RELEASED
from tests.released.cases import HERE
from tests.verify.cases import CHOSEN
from tests.verify.forgeries import designed, edited, failures, manifest_of, written
from tests.verify.leaf_edits import leaf_edits, outcome, result_of


def released(case):
    book, flags = RELEASED[case]
    return HERE / "bundles" / case, HERE / "portfolios" / book, flags


@pytest.fixture(scope="module")
def editable(honest, tmp_path_factory):
    @cache
    def copy(case):
        is_old = case.startswith("released ")
        folder, book, flags = released(case.removeprefix("released ")) if is_old else (*honest(case)[:2], {})
        folder = shutil.copytree(folder, tmp_path_factory.mktemp("leaf") / "bundle")
        return folder, book, flags, list(leaf_edits(manifest_of(folder))), cache(lambda: result_of(folder))

    return copy


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(["sine", "sampling", "search", "released cvar", "released sampling", "released var"]), st.data())
def test_an_edited_leaf_is_refused_or_changes_no_result(editable, case, data):
    """`benchmarks.manifest_edits` tries every leaf."""
    folder, book, flags, edits, before = editable(case)
    assert outcome(folder, book, flags, data.draw(st.sampled_from(edits)), before) != "CHANGED"


@pytest.mark.parametrize(
    ("key", "value", "subject"),
    [
        ("measure", "var-contributions", "manifest"),
        ("epsilon", 0.01, "manifest"),
        ("delta", 1e-6, "manifest"),
        ("approximations", [], "approximations"),
        ("warnings", ["Approved."], "manifest"),
        ("model_error", {"each": 0.01, "total": 0.0}, "manifest"),
        ("plan", {}, "plan"),
    ],
)
@pytest.mark.parametrize("is_released", [False, True])
def test_an_edited_field_is_named(honest, tmp_path, is_released, key, value, subject):
    folder, book = (released if is_released else honest)("sampling")[:2]
    assert list(failures(edited(folder, tmp_path, **{key: value}), book)) == [subject]


def test_a_released_bundle_is_held_to_its_epsilon_when_every_copy_of_it_is_lowered(tmp_path):
    for case, old, new in (("cvar", 0.1, 0.08), ("sampling", 0.2, 0.1)):
        folder, book, _ = released(case)
        stated = manifest_of(folder)["settings"] | {"epsilon": new}

        def header(text, old=old, new=new):
            return re.sub(rf"(//   epsilon +){old}", rf"\g<1>{new}", text)

        found = failures(edited(folder, tmp_path / case, header, epsilon=new, settings=stated), book)
        assert list(found) == ["plan"]
        assert "misses epsilon" in found["plan"]


def test_a_released_search_is_held_to_its_tail_error(tmp_path):
    folder, book, flags = released("var")
    manifest = manifest_of(folder)
    lowered = {key: manifest[key] | {"tail_error": 0.1} for key in ("settings", "decoding")}
    edited(folder, tmp_path, lambda text: re.sub(r"(//   tail_error +)0.3", r"\g<1>0.1", text), **lowered)
    assert list(failures(tmp_path, book, confidence=flags["confidence"])) == ["plan"]


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"at most [\d.]+", "at most 0.001"),
        ("4 points", "64 points"),
        (r"moves (.*) by at most \S+", r"does not move \1"),
    ],
)
def test_what_a_released_bundle_says_of_its_model_must_be_true(tmp_path, pattern, replacement):
    folder, book, _ = released("cvar")
    said = [re.sub(pattern, replacement, sentence) for sentence in manifest_of(folder)["approximations"]]
    assert list(failures(edited(folder, tmp_path, approximations=said), book)) == ["approximations"]


def test_a_coarse_model_fails_unless_the_portfolio_asks_for_it(tmp_path):
    coarse = {"factor_bits": 1, "factor_range": 0.5, "loss_unit": 4}
    written(designed(CHOSEN, estimator="sampling", **coarse), tmp_path)
    found = failures(tmp_path, CHOSEN)
    assert list(found) == ["model"]
    assert "--factor-bits 1, --factor-range 0.5, --loss-unit 4" in found["model"]
    assert verify(tmp_path, CHOSEN, **coarse).passed
    assert list(failures(tmp_path, CHOSEN, loss_unit=4)) == ["model"]


def test_a_window_cannot_hide_its_bias(honest, tmp_path):
    _, book, planned = honest("window")
    assert planned.model.window and planned.discretisation.error.each
    hidden = replace(planned.discretisation, error=ModelError(continuous=True))
    assert "model_error.each" in failures(written(replace(planned, discretisation=hidden), tmp_path), book)["manifest"]


def test_a_window_that_cuts_off_the_tail_fails(honest, tmp_path):
    _, book, planned = honest("window")
    low, high = planned.settings["factor_window"]
    moved = planned.settings | {"factor_window": [low - 1.5, high - 1.5]}
    portfolio = load_portfolio(book, epsilon=planned.epsilon, estimator="sampling")
    written(design(portfolio, discretisation=planned.route.rediscretise(portfolio, moved)), tmp_path)
    assert list(failures(tmp_path, book)) == ["model"]


def test_a_private_file_must_describe_the_portfolio(honest, tmp_path):
    folder, book, _ = honest("pooled")
    assert list(failures(edited(folder, tmp_path, lambda text: text.replace("0.02", "0.01"), "private/*"), book)) == [
        "files"
    ]


def test_a_released_round_cannot_take_fewer_and_larger_steps(tmp_path):
    folder, book, _ = released("cvar")
    manifest = manifest_of(folder)
    last = manifest["decoding"]["rounds"][-1]["program"]
    for job in manifest["jobs"]:
        job["inputs"]["base_angle"] *= 3 if job["program"] == last else 1

    def cut(text):
        return re.sub(r"\[1:(\d+)\]", lambda steps: f"[1:{int(steps[1]) // 3}]", text)

    found = failures(edited(folder, tmp_path, cut, last, jobs=manifest["jobs"]), book)
    assert "steps would give more" in found["plan"]
