"""Each table against enumeration, a closed form, or the separate calculation that `verify` makes."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from compiler.model.layout import Stretch, Window
from compiler.verify.pool_tables import check_tables
from compiler.verify.subject import Mismatch
from tests.pools.pooled_books import conditional_pd, loan, pooled, random_lgd

WINDOW = Window(Stretch(-4.0, 0.6, 2))


def shared_between_values(losses, probabilities, values):
    tents = (1 - np.abs(losses[:, None] - values) / (values[1] - values[0])).clip(0)
    return probabilities @ tents


def test_a_small_pool_equals_enumeration():
    sizes, pds = np.array([1.3, 2.9, 0.7, 3.1, 1.9, 2.2, 0.1, 3.7]), np.linspace(0.02, 0.2, 8)
    model = pooled([loan(f"n{k}", "g", sizes[k], pds[k]) for k in range(8)], step=4.0, unit=0.25)
    [pool], patterns = model.pools, np.array(list(itertools.product((0, 1), repeat=8)))
    for row, factor in enumerate(model.normal.values):
        p = conditional_pd(pds, 0.2, factor)
        values = (pool.table.offsets[row] + pool.table.steps) * 0.25
        expected = shared_between_values(patterns @ sizes, np.where(patterns, p, 1 - p).prod(axis=1), values)
        assert pool.table.probabilities[row] == pytest.approx(expected, abs=1e-3)
        assert pool.table.means[row] * 0.25 == pytest.approx(p @ sizes, rel=1e-4)


def test_large_equal_loans_get_the_binomial_law_exactly():
    model = pooled([loan("a", "g", 70, count=10), loan("b", "g", 5000, count=100_000)], step=1.0, unit=1.0)
    own = next(pool.table for pool in model.pools if pool.row_id == "a")
    assert own.step == 7
    for row, factor in enumerate(model.normal.values):
        expected = stats.binom.pmf((own.offsets[row] + own.steps) // 7, 10, conditional_pd(0.05, 0.2, factor))
        assert own.probabilities[row] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("count", [10**3, 10**6, 10**9])
def test_a_row_of_any_count_is_near_its_binomial_law(count):
    deviation = (count / 4) ** 0.5
    step = 2.0 ** np.floor(np.log2(deviation))
    table = pooled([loan("a", "g", count, count=count)], step, step / 8, WINDOW).pools[0].table
    assert table.bits <= 5
    stride = 1 + int(deviation / 200)
    for row, factor in enumerate(WINDOW.factor.values):
        law = stats.binom(count, conditional_pd(0.05, 0.2, factor))
        defaults = np.arange(int(law.mean() - 8 * deviation), int(law.mean() + 8 * deviation), stride)
        expected = shared_between_values(
            defaults, stride * law.pmf(defaults), (table.offsets[row] + table.steps) * step / 8
        )
        assert table.probabilities[row] == pytest.approx(expected, abs=1e-3)


def test_a_large_loan_keeps_a_qubit_and_so_does_a_borrower_in_two_groups():
    small = [loan(f"n{k}", "g", 1 + k / 50) for k in range(50)]
    shared = [loan("x1", "g", 2, borrower="X"), loan("x2", "h", 3, borrower="X")]
    together = [loan("y1", "g", 1, borrower="Y"), loan("y2", "g", 1, borrower="Y")]
    model = pooled([*small, loan("big", "g", 400), *shared, *together], step=2.0, unit=0.25)
    losses = {single.name: [(loss.group, loss.most) for loss in single.losses] for single in model.singles}
    assert losses == {"big": [(0, 1600)], "x1": [(0, 8), (1, 12)]}
    assert [len(pool.table.loans) for pool in model.pools] == [52]


def test_a_large_loan_with_a_random_lgd_gets_a_register_with_its_beta_law():
    [table] = pooled([random_lgd("a", "g", 100, 0.4, 0.25)], step=4.0, unit=0.5).singles[0].losses
    strength, grid = 0.4 * 0.6 / 0.25**2 - 1, (np.arange(20_000) + 0.5) / 20_000
    losses = 100 * stats.beta.ppf(grid, 0.4 * strength, 0.6 * strength)
    expected = shared_between_values(losses, np.full(len(grid), 1 / len(grid)), (table.offsets + table.steps) * 0.5)
    assert table.probabilities[0] == pytest.approx(expected, abs=1e-4)


@st.composite
def books(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    loans, spread = draw(st.sampled_from([1, 4, 30, 120])), draw(st.sampled_from([0.0, 0.5, 2.0]))
    level = draw(st.sampled_from([1e-5, 0.003, 0.05, 0.6]))
    counts, random = draw(st.sampled_from([1, 30, 10**5])), draw(st.booleans())
    rows = []
    for k in range(loans):
        count, pd = int(rng.integers(1, counts + 1)), min(level * rng.lognormal(), 1.0)
        ead = float(count * rng.lognormal(0, spread))
        deviation = float(rng.uniform(0.01, 0.45)) if random and k % 2 == 0 else 0.0
        rows.append(random_lgd(f"n{k}", f"g{k % 2}", ead, 0.4, deviation, pd, count=count))
        if count == 1 and k % 7 == 0:
            rows[-1]["borrower"] = f"b{k}"
            rows.append({**rows[-1], "id": f"m{k}", "group": f"g{k % 3}"})
    tail_pds = conditional_pd(np.array([row["pd"] for row in rows]), 0.2, -3)
    variance = sum(p * (0.4 * row["ead"]) ** 2 / row["count"] for row, p in zip(rows, tail_pds, strict=True))
    return rows, 2.0 ** np.floor(np.log2(variance**0.5) + draw(st.integers(-4, 2)))


@settings(max_examples=12)
@given(books())
def test_verify_finds_the_same_tables_by_its_own_calculation(drawn):
    rows, step = drawn
    check_tables(pooled(rows, step, step / 8, WINDOW, cut_share=2.0**-12))


def _shifted(table):
    return replace(table, offsets=table.offsets + 2)


def _narrowed(table):
    """The same means, from two values alone."""
    whole, part = np.divmod(table.probabilities @ np.arange(2**table.bits), 1)
    values = np.arange(2**table.bits)
    return replace(table, probabilities=(1 - np.abs(values - (whole + part)[:, None])).clip(0))


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (_shifted, "has a mean loss of"),
        (_narrowed, "falls short of value"),
        (lambda table: replace(table, loans=table.loans[1:]), "not in exactly one table"),
    ],
)
def test_verify_refuses_a_wrong_table(spoil, complaint):
    rows = [loan(f"n{k}", "g", 1 + k / 100) for k in range(100)]
    model = pooled(rows, step=4.0, unit=0.5, layout=WINDOW)
    with pytest.raises(Mismatch, match=complaint):
        check_tables(replace(model, pools=tuple(replace(pool, table=spoil(pool.table)) for pool in model.pools)))
