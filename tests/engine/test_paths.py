"""The sampled engine's paths, against listing every path."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from runtime.engine import aiming, paths, sharing
from runtime.engine.bitslice import merge_rows
from runtime.engine.evolution import columns, settled_weights
from runtime.engine.listing import list_paths
from runtime.engine.rolling import toss
from runtime.laws.thresholds import THRESHOLD_INPUT, offset_digits
from runtime.support.console import silent
from runtime.tasks import Accuracy
from tests.books import ladder, obligors
from tests.engine.jobs import last_job, structure_of

GIVEN_GRID = {"factor_bits": 4, "factor_range": 4.5, "loss_unit": 1}
# Its large loan reaches the tail alone, from factor values at which no other loan defaults.
RARE_LOAN = {
    **GIVEN_GRID,
    "confidence": 0.9999,
    "obligors": obligors([(f"g{k % 2}", 3, 0.0015, 0.9) for k in range(12)] + [("g2", 45, 1.8e-6, 0)]),
}


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(paths, "_drawn", {})
    monkeypatch.setattr(paths, "_aims", {})
    monkeypatch.setattr(sharing, "_buckets", {})


def listed_outcomes(structure):
    classes = list_paths(structure.process, structure.probes)
    return settled_weights(structure, classes) @ columns(structure, classes)[-2] @ paths.slopes_of(structure)


def errors_over_bounds(structure, share, seeds):
    """By seed and grid, when the tolerance is this share of the largest mean."""
    truth = listed_outcomes(structure)
    accuracy = Accuracy(share * abs(truth).max(), 3.7)
    drawn = [paths.paths_for(structure, accuracy, seed, map, silent) for seed in range(seeds)]
    assert all(each.sufficient and 4 * each.bias <= accuracy.tolerance for each in drawn)
    return np.array([(each.means @ paths.slopes_of(structure) - truth) / each.error for each in drawn])


def last_mixture():
    (aimed,) = paths._aims.values()
    return aimed.mixture


@pytest.mark.parametrize("options", [{"grid_bits": 3}, {"grid_bits": 6}, {"factor_range": None}], ids=str)
def test_a_rare_loan_is_drawn_on_purpose_and_the_error_holds(options):
    book = {key: value for key, value in (RARE_LOAN | options).items() if value is not None}
    errors = errors_over_bounds(structure_of(*last_job(book)), 0.01, 16)
    assert abs(errors).max() <= 1
    assert abs(errors.mean(axis=0)).max() < 0.2
    assert np.count_nonzero(last_mixture().twisting.boosts) == 1


def test_the_classes_that_a_shot_evolves_keep_a_rare_loan():
    book = RARE_LOAN | {"obligors": [*RARE_LOAN["obligors"][:12], *obligors([("g2", 4500, 1e-11, 0)] * 13)[12:]]}
    structure = structure_of(*last_job(book, grid_bits=3, epsilon=1))
    drawn = paths.paths_for(structure, Accuracy(1e9, 3.7), 0, map, silent)
    shares = []
    for classes in drawn.classes, list_paths(structure.process, structure.probes):
        losses = abs(columns(structure, classes)[-2] @ paths.slopes_of(structure))
        shares.append(settled_weights(structure, classes)[losses[:, 2] > 0].sum())
    assert shares[1] < 1e-6
    assert shares[0] == pytest.approx(shares[1], rel=0.2)


ROWS = st.tuples(
    st.sampled_from("ab"),
    st.sampled_from([1, 2, 7, 40, 1000]),
    st.sampled_from([1e-8, 1e-5, 1e-3, 0.05, 0.6, 1.0]),
    st.sampled_from([0, 0.3, 0.95]),
)


@settings(max_examples=8)
@given(st.lists(ROWS, min_size=2, max_size=7), st.booleans())
def test_the_error_holds_on_extreme_books(rows, listed):
    book = {**GIVEN_GRID, "confidence": 0.999, "obligors": obligors([("a", 3, 0.01, 0.2), *rows])}
    structure = structure_of(*last_job(book, epsilon="10%", grid_bits=3))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(aiming, "MOST_LISTED_QUBITS", 18 * listed)
        patch.setattr(paths, "_aims", {})
        assert abs(errors_over_bounds(structure, 0.03, 1)).max() <= 1


def test_pools_and_random_lgds_are_dice_and_not_cells():
    pools = [{"id": g, "group": g, "exposure": 300, "pd": 0.02, "rho": 0.2, "lgd": 1, "count": 300} for g in "ab"]
    large = {"id": "large", "group": "a", "exposure": 400, "pd": 1e-4, "rho": 0.1, "lgd": 0.5, "lgd_sd": 0.2}
    book = {"obligors": [*pools, large], "factor_bits": 2, "factor_range": 3, "epsilon": "10%"}
    structure = structure_of(*last_job(book, oracles="pooled"))
    assert abs(errors_over_bounds(structure, 0.01, 4)).max() <= 1
    twisting = last_mixture().twisting
    assert len(twisting.dice.cell_qubits) == 2
    assert [bool(section.attached) for section in twisting.dice.sections] == [False, False, True]
    assert twisting.sums.total
    assert twisting.boosts.any()


def test_a_register_may_hold_logic_between_its_rotations():
    text = """OPENQASM 3.0; include "stdgates.inc";
    gate draw c, y, high, copy, low, flag {
      ry(1.1) c; ry(0.4) y; cry(0.3) c, y;
      ry(0.2) high; cry(0.5) c, high; ccx c, high, copy; ry(0.3) low; cry(0.9) copy, low;
      ctrl(3) @ x y, high, low, flag;
    }
    qubit[6] q; bit[1] out;
    draw ALL;
    for int turn in [1:2] {
      z q[5]; inv @ draw ALL; x q[0]; negctrl(3) @ z q[1], q[2], q[4], q[0]; x q[0]; draw ALL;
    }
    out[0] = measure q[5];
    """.replace("ALL", ", ".join(f"q[{n}]" for n in range(6)))
    structure = structure_of(text, {})
    drawn = paths.paths_for(structure, Accuracy(0.05, 3.7, 1e-3), 0, map, silent)
    truth = list_paths(structure.process, structure.probes)
    found, expected = (c.weights @ c.features[:, 0] / c.weights.sum() for c in (drawn.classes, truth))
    assert found == pytest.approx(expected, rel=drawn.error)
    assert [section.faces for section in last_mixture().twisting.dice.sections] == [2, 4]


def test_cells_that_are_not_listed_are_drawn_near_the_tail(monkeypatch):
    monkeypatch.setattr(aiming, "MOST_LISTED_QUBITS", 0)
    assert abs(errors_over_bounds(structure_of(*last_job(ladder(12), epsilon=0.5)), 0.03, 3)).max() <= 1
    mixture = last_mixture()
    assert mixture.survey.bounds.mean() > 3 * mixture.cells.weights @ mixture.survey.bounds


def test_without_a_total_to_aim_at_the_bound_falls_back_on_the_plain_weights():
    text, inputs = last_job(ladder(8, 2), epsilon=0.5)
    structure = structure_of(text, inputs)
    hidden = type(structure)(**{**vars(structure), "registers": ()})
    assert abs(errors_over_bounds(hidden, 0.05, 2)).max() <= 1
    assert last_mixture().heaviest > 1


def test_thresholds_share_paths_in_any_order(monkeypatch):
    rows = [("a", 100 + 37 * k, 0.05, 0.2) for k in range(10)]
    text, inputs = last_job({**GIVEN_GRID, "obligors": obligors(rows)}, measure="var", confidence=0.99)

    def rates(thresholds):
        found = {}
        for v in thresholds:
            digits = offset_digits(v, len(inputs))
            structure = structure_of(text, {THRESHOLD_INPUT.format(n): float(d) for n, d in enumerate(digits)})
            drawn = paths.paths_for(structure, Accuracy(0.02, 3.7, 0.01), 1, map, silent)
            listed = list_paths(structure.process, structure.probes)
            found[v], truth = (c.weights @ c.features[:, 0] / c.weights.sum() for c in (drawn.classes, listed))
            assert abs(found[v] - truth) <= drawn.error * max(truth, 0.01)
        return found

    thresholds = [200, 810, 811, 812, 840, 2000, 2666]
    first = rates(thresholds)
    assert len(sharing._buckets) <= 4
    monkeypatch.setattr(paths, "_drawn", {})
    monkeypatch.setattr(sharing, "_buckets", {})
    assert rates(thresholds[::-1]) == first


@pytest.mark.parametrize("probability", [0.0, 1e-4, 0.3, 0.5, 0.999, 1.0])
def test_bit_sliced_coins_have_their_bias_on_every_lane(probability):
    words, position = np.zeros(20_000, dtype=np.uint64), 5
    for index in range(len(words)):
        words[index], position = toss(probability, np.uint64(position))
    lanes = np.unpackbits(words.view(np.uint8)).reshape(-1, 64).sum(axis=0)
    assert stats.binomtest(int(lanes.sum()), 64 * len(words), probability).pvalue > 1e-3
    assert min(stats.binomtest(int(ones), len(words), probability).pvalue for ones in lanes) > 1e-5


@given(st.lists(st.tuples(st.integers(-2, 2), st.sampled_from([0, 2**40]), st.floats(0, 1)), min_size=1))
def test_merging_rows_is_a_group_by(rows):
    expected = {}
    for *key, weight in rows:
        if weight:
            expected[tuple(key)] = expected.get(tuple(key), 0) + weight
    keys, sums = merge_rows(np.array([row[:2] for row in rows]), np.array([row[2] for row in rows]))
    assert dict(zip(map(tuple, keys.tolist()), sums, strict=True)) == pytest.approx(expected)
