from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runtime.report import page as page_module
from runtime.report.axis import Axis
from runtime.result import Interval
from runtime.support import wording
from tests.report.results import AWKWARD_NAMES, result, search

TWO = result({"retail": 10.0, "firms": 30.0}, {"retail": 150.0, "firms": 50.0})
PLAIN_TAGS = """html head meta title style body header main section footer h1 h2 p a br div span strong code bdi
    ul li dl dt dd table thead tbody tr th td svg line path text circle"""


def test_the_tables_hold_the_runs_figures(render):
    page = render(TWO, {"retail": 10.25, "firms": 29.9}, confidence=0.999)
    assert page.tables["estimates"] == [
        ["Group", "Estimate", "Interval", "Share", "Exact (discretised)", "Difference"],
        ["firms", "30.00", "29.60 to 30.40", "75.0%", "29.90", "+0.10"],
        ["retail", "10.00", "9.60 to 10.40", "25.0%", "10.25", "\N{MINUS SIGN}0.25"],
        ["Total", "", "40.00", "39.20 to 40.80", "100.0%", "40.15", "\N{MINUS SIGN}0.15"],
    ]
    assert page.tables["shares"][1:] == [
        ["firms", "75.0%", "25.0%", "50.00", "3.00"],
        ["retail", "25.0%", "75.0%", "150.00", "0.33"],
    ]
    assert page.tables["rounds"][1] == ["round 1", "23.60 to 36.40", "±6.40", "12", "100"]
    for words in ("2 of 2", "VaR at 99.9%", "within the target", "Qubits 41", "calls 2,100", "takes 16 values"):
        assert words in page.text
    assert "disagrees" not in page.text


def test_bars_are_drawn_to_the_scale_of_their_axis(render):
    page = render(TWO)
    assert [bar["x2"] for bar in page.marks("bar")] == ["75.0%", "25.0%"]  # of 0 to 40
    assert [(bar["x1"], bar["x2"]) for bar in page.marks("range")][::2] == [("59.0%", "91.0%"), ("74.0%", "76.0%")]
    assert [bar["x2"] for bar in page.marks("exposure")] == ["31.25%", "93.75%"]  # of 0 to 80%
    assert "Exact" not in page.text


def test_a_missed_reference_a_missed_target_and_warnings_stand_out(render):
    page = render(replace(TWO, epsilon=0.1, warnings=("Shots are missing.",)), {"retail": 10.41, "firms": 30.4})
    for words in ("1 of 2", "outside the interval of retail.", "above the target", "Warning. Shots are missing."):
        assert words in page.text
    assert ["outside" in row[-1] for row in page.tables["estimates"][1:3]] == [False, True]


@pytest.mark.parametrize("method", ["monte-carlo", "importance"])
def test_a_sampled_reference_is_not_called_exact(render, method):
    errors = {"contributions": {"retail": 0.02, "firms": 0.07}}
    more = {"method": method, "standard_errors": errors, "approximations": ["From 1,000 samples."]}
    page = render(TWO, {"retail": 10, "firms": 30}, **more)
    assert [row[4] for row in page.tables["estimates"][:2]] == ["Monte Carlo", "30.00 (0.07)"]
    assert "Exact" not in page.text
    assert "so it is not exact" in page.text
    assert "From 1,000 samples." in page.text


def test_an_approximate_recursion_is_not_called_exact(render):
    page = render(TWO, {"retail": 10, "firms": 30}, approximations=["Losses lie on a coarser lattice."])
    assert page.tables["estimates"][0][4] == "Reference"


@pytest.mark.parametrize(
    ("backend", "is_simulator"),
    [
        ("aer (noisy)", True),
        ("sampled", True),
        ("fake:jakarta", True),
        ("braket", True),
        ("braket:arn", False),
        ("ibm:device", False),
    ],
)
def test_a_simulator_is_called_one(render, backend, is_simulator):
    assert ("classical simulator" in render(replace(TWO, backend=backend)).text) == is_simulator


def test_var_contributions_use_their_own_reference_and_words(render):
    run = replace(TWO, measure="var-contributions")
    page = render(run, {"retail": 1, "firms": 1}, var_contributions={"retail": 10.1, "firms": 29.9})
    assert page.tables["estimates"][1][4] == "29.90"
    assert "CVaR" not in page.text


def test_a_search_shows_its_brackets(render):
    page = render(search(), {"a": 1, "b": 2})
    assert page.tables["estimates"][1:] == [["VaR", "30.00", "29.00 to 31.00", "30.00", "0.00"]]
    assert [row[1] for row in page.tables["rounds"][2:4]] == ["0.00 to 50.00", "25.00 to 50.00"]
    assert "VaR at 99.9% 30.00 29.00 to 31.00 Expected loss 4.00 Economic capital 26.00" in page.text
    assert "shares" not in page.tables


def test_names_stay_text_and_the_page_needs_nothing_else(render):
    estimates = {name: 100.0 - k for k, name in enumerate([*AWKWARD_NAMES, "\ud800", "\x00"])}
    notes = tuple(AWKWARD_NAMES)
    run = result(estimates, warnings=notes, approximations=notes, backend=notes[0], figures={notes[1]: 1.0})
    run = replace(run, portfolio={"line": notes[0], "unit": notes[1], "assumptions": notes})
    page = render(run, dict.fromkeys(estimates, 0), title=notes[2], approximations=notes)
    assert {tag for tag, _ in page.elements} <= set(PLAIN_TAGS.split())
    attributes = [item for _, attrs in page.elements for item in attrs.items()]
    assert all(key != "src" and not key.startswith("on") for key, _ in attributes)
    assert all(value.startswith("#") for key, value in attributes if key == "href")
    assert "url(" not in page.text
    escaped = {"\n": r"\n", "\u202e": r"\u202e", "\ud800": r"\ud800", "\x00": r"\x00"}
    assert [row[0] for row in page.tables["estimates"][1:-1]] == [
        n.translate(str.maketrans(escaped)) for n in estimates
    ]


def test_many_groups_lead_with_the_largest_and_list_the_rest(render, monkeypatch):
    run = result({f"g{k}": float(k) for k in range(200)})
    page = render(run)
    assert page.tables["estimates"][-2][:3] == ["175 more", "", "15,225.00"]
    assert [row[0] for row in page.tables["groups"][1:-1]] == [f"g{k}" for k in reversed(range(200))]
    assert sum(tag == "circle" for tag, _ in page.elements) == 200
    monkeypatch.setattr(page_module, "MOST_ROWS", 100)
    assert render(run).tables["groups"][-2][:3] == ["100 more", "", "4,950.00"]


def test_a_run_without_risk_exposure_or_steps_renders(render):
    zero = Interval(0.0, 0.0, 0.0)
    run = result({"a": 0.0, "b": 0.0}, {"a": 0.0, "b": 0.0}, total=zero, steps=(), approximations=())
    assert render(run).tables["estimates"][1] == ["a", "0.00", "0.00 to 0.40", "0.0%"]
    assert render(result({"a": 1.0, "b": 0.0}, {"a": 5.0, "b": 0.0})).tables["shares"][2][-1] == "none"


@pytest.mark.parametrize(
    ("value", "resolution", "text"),
    [(43_987_262, 5e5, "43.99m"), (43_987_262, 5e3, "43,987.3k"), (1234.56, 200, "1,235"), (-1e-9, 0.1, "0.00")],
)
def test_amounts_keep_two_digits_of_epsilon(value, resolution, text):
    assert wording.rounded(value, resolution) == text


def test_a_high_probability_is_not_rounded_to_certainty(render):
    assert "probability 99.9999999%" in render(replace(TWO, delta=1e-9)).text


@given(st.floats(1e-100, 1e100))
def test_an_axis_covers_its_data_and_wastes_at_most_half(largest):
    axis = Axis.up_to(largest)
    assert largest <= axis.ticks[-1] * (1 + 1e-8) <= 2 * largest
    assert len({axis.label(tick) for tick in axis.ticks}) == len(axis.ticks) <= 5


def test_what_was_read_and_its_unit_are_shown(render):
    read = {"line": "4 loans, total EAD 9 EUR m", "unit": "EUR m", "scale": 10**6, "assumptions": ["LGD is 100%."]}
    run = result({"a": 40_000.0, "b": 90_000.0}, epsilon=1000.0, portfolio=read)
    page = render(run)
    for words in ("Amounts are in EUR m.", "4 loans, total EAD 9 EUR m", "LGD is 100%."):
        assert words in page.text
    assert page.tables["estimates"][1][1] == "90,000"  # "90.0k" of millions would mislead.
    assert render(replace(run, portfolio={})).tables["estimates"][1][1] == "90.0k"


def test_a_totals_own_interval_is_explained_and_compared(render):
    assert "of its own" not in render(TWO).text
    page = render(replace(TWO, total=Interval(40.0, 39.5, 40.5)), {"retail": 10.3, "firms": 30.3})
    assert "interval of its own" in page.text
    assert "outside the interval of the total." in page.text
