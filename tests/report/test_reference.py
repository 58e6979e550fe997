"""Which of a reference's figures a run is compared with, and the loss distribution."""

from dataclasses import replace

import pytest

from runtime.errors import InputError
from runtime.report.reference_file import load_reference
from tests.report.results import reference_file, result, search

TWO = result({"a": 10.0, "b": 30.0})
ROUNDED = {"a": 11, "b": 29}
CONTINUOUS = {
    "method": "exact",
    "threshold": 30.4,
    "cvar": 40.1,
    "expected_shortfall": 41,
    "contributions": {"a": 10.2, "b": 29.9},
    "approximations": ["The trapezoid rule."],
}


def test_the_comparison_is_with_the_model_that_the_intervals_refer_to(render):
    page = render(replace(TWO, continuous=True), ROUNDED, continuous=CONTINUOUS)
    assert [row[4] for row in page.tables["estimates"][:3]] == ["Reference", "29.90", "10.20"]
    assert "for the continuous model" in page.text
    assert "disagrees" not in page.text and "Exact" not in page.text
    page = render(TWO, ROUNDED, continuous=CONTINUOUS)
    assert [row[4] for row in page.tables["estimates"][:3]] == ["Exact (discretised)", "29.00", "11.00"]
    assert "In the continuous model, it puts CVaR at 40.10." in page.text


def test_a_search_is_compared_with_the_continuous_var(tmp_path):
    path = reference_file(tmp_path, ROUNDED, continuous=CONTINUOUS)
    assert load_reference(path, replace(search(), continuous=True)).values == {"VaR": 30.4}


def test_continuous_figures_may_come_from_another_discretisation(tmp_path):
    path = reference_file(tmp_path, ROUNDED, threshold=31, continuous=CONTINUOUS)
    assert load_reference(path, replace(TWO, continuous=True)).values == CONTINUOUS["contributions"]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"continuous": None}, 'no "continuous" figures'),
        ({"threshold": 35, "continuous": {**CONTINUOUS, "threshold": 35}}, "threshold is 35"),
        ({"confidence": 0.999}, "confidence is 0.999, and the run's is 0.99"),
        ({"portfolio": {"figures": {"loans": 5}}}, "another portfolio: loans is 5, and the run's 4"),
        ({"continuous": {**CONTINUOUS, "loss_distribution": {"losses": [2, 1], "exceedance": [1, 0]}}}, "rising"),
        ({"continuous": {**CONTINUOUS, "loss_distribution": []}}, "rising"),
    ],
)
def test_a_reference_that_does_not_fit_is_refused(tmp_path, more, message):
    run = replace(TWO, continuous=True, figures={"confidence": 0.99}, portfolio={"figures": {"loans": 4}})
    with pytest.raises(InputError, match=message):
        load_reference(reference_file(tmp_path, ROUNDED, **{"continuous": CONTINUOUS, **more}), run)


def test_a_reference_may_be_outside_by_its_own_error(render):
    known, rough = {"a": 10.5, "b": 30}, {"approximations": ["A coarser lattice."]}
    assert "disagrees" not in render(TWO, known, error_estimates={"contributions": 0.2}, **rough).text
    assert "disagrees" in render(TWO, known, error_estimates={"contributions": 0.05}, **rough).text


def test_expected_shortfall_has_its_own_reference_and_words(render):
    run = replace(TWO, measure="es", figures={"confidence": 0.975})
    page = render(run, ROUNDED, es_contributions={"a": 10.1, "b": 29.8})
    assert [row[4] for row in page.tables["estimates"][1:3]] == ["29.80", "10.10"]
    assert "Expected shortfall at 97.5% 40.00" in page.text
    assert "CVaR" not in page.text


def test_a_cvar_report_gives_the_references_shortfall(render):
    assert "The reference puts it at 283.00." in render(TWO, ROUNDED, confidence=0.99, expected_shortfall=283).text


@pytest.mark.parametrize(
    ("steps", "points"),
    [(True, "0,0 0,0 0,25 50,25 50,50 75,50 75,75 100,75"), (False, "0,25 50,50 75,75 100,87.5")],
)
def test_the_distribution_is_drawn_to_scale_with_its_marks(render, steps, points):
    law = {"losses": [0, 20, 30, 50], "exceedance": [0.1, 0.01, 0.001, 0], "steps": steps}
    page = render(TWO, ROUNDED, confidence=0.995, expected_shortfall=34, loss_distribution=law)
    [path] = [attrs["d"] for _, attrs in page.elements if attrs.get("class") == "curve"]
    assert path.replace(".0", "").strip() == f"M{points}"  # of losses from 0 to 40, and 4 decades
    assert [page.marks(kind)[0]["x1"] for kind in ("threshold", "shortfall")] == ["75.0%", "85.0%"]
    assert "VaR: 30.00 Expected shortfall: 34.00" in page.text


def test_without_a_discretised_distribution_the_continuous_one_is_drawn_and_named(render):
    law = {"losses": [0, 50], "exceedance": [0.5, 0.001], "steps": False}
    page = render(TWO, ROUNDED, loss_distribution=None, continuous={**CONTINUOUS, "loss_distribution": law})
    assert "each amount, in the continuous model" in page.text
    assert "distribution" not in render(TWO, ROUNDED).tables
