"""Risk figures from every outcome of every register, sharing no code with the model's own methods."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st
from scipy import stats

from tests.books import obligors

WHOLE_AMOUNTS = st.integers(1, 12)


def outcome_law(model):
    """Group losses in units, and the probability of each pattern of defaults."""
    portfolio = model.portfolio
    rows = np.repeat(np.arange(len(model.units)), 1 if portfolio.count is None else portfolio.count)
    party = rows if portfolio.borrower_index is None else portfolio.borrower_index[rows]
    copy = np.arange(len(rows)) - np.searchsorted(rows, rows)
    _, first, obligor = np.unique(party * len(rows) + copy, return_index=True, return_inverse=True)
    patterns = np.array(list(itertools.product([0, 1], repeat=len(first))))
    top = len(model.normal.values) - 1
    contents = np.array(list(itertools.product(range(top + 1), repeat=model.normal_registers)))
    weights = model.normal.probabilities[contents].prod(axis=1)
    scale_weights = [1.0] if model.scale is None else model.scale.probabilities
    pds = np.stack(
        [
            model.conditional_pd(profile)[:, model.drivers[model.profiles.driver[profile]].index(contents, top)]
            for profile in model.profile_index[rows[first]]
        ],
        axis=-1,
    ).reshape(-1, 1, len(first))
    probabilities = np.outer(scale_weights, weights).ravel() @ np.where(patterns, pds, 1 - pds).prod(axis=2)
    members = np.eye(len(portfolio.groups))[portfolio.group_index[rows]]
    return (patterns[:, obligor] * model.units[rows]) @ members, probabilities


def var(losses, probabilities, confidence):
    totals = losses.sum(axis=1)
    return max(x for x in totals if probabilities[totals >= x].sum() > (1 - confidence) * (1 + 1e-9))


def given(losses, probabilities, low, high=math.inf):
    """The event's probability, and the groups' means and deviations within it."""
    totals = losses.sum(axis=1)
    weights = probabilities * ((low <= totals) & (totals <= high))
    means = np.average(losses, axis=0, weights=weights)
    return weights.sum(), means, np.sqrt(np.average((losses - means) ** 2, axis=0, weights=weights))


@st.composite
def small_books(draw, exposures=WHOLE_AMOUNTS):
    """Up to seven obligors, with the edge values of PD and rho, on one factor or two, under either copula."""
    row = st.tuples(
        st.sampled_from("abc"),
        exposures,
        st.sampled_from([0, 1e-6, 0.004, 0.03, 0.2, 0.6, 0.999, 1]),
        st.sampled_from([0, 0.05, 0.2, 0.6]),
    )
    book = {
        "obligors": obligors(draw(st.lists(row, min_size=1, max_size=7))),
        "confidence": draw(st.sampled_from([0.9, 0.99, 0.999])),
    }
    if draw(st.booleans()):
        correlation = draw(st.sampled_from([-1, -0.4, 0, 0.3, 1]))
        book |= {"factors": ["x", "y"], "factor_correlation": [[1, correlation], [correlation, 1]]}
        for obligor in book["obligors"]:
            obligor["sector"] = draw(st.sampled_from("xy"))
    if draw(st.integers(0, 3)) == 3:
        book |= {"copula": "t", "degrees_of_freedom": draw(st.sampled_from([4, 15]))}
    return book


@st.composite
def banking_books(draw):
    """A small book in which some borrowers have further loans, in any group, and one row may be a pool."""
    book = draw(small_books())
    rows = book["obligors"] = [row | {"borrower": row["id"], "count": 1} for row in book["obligors"][:6]]
    count = draw(st.integers(1, 3))
    rows[0] |= {"count": count, "exposure": count * rows[0]["exposure"]}
    for k, row in enumerate(draw(st.lists(st.sampled_from(rows), max_size=4))):
        if row["count"] == 1:
            rows.append(
                row | {"id": f"more{k}", "group": draw(st.sampled_from("abc")), "exposure": draw(WHOLE_AMOUNTS)}
            )
    return book


def shortfall(losses, probabilities, confidence):
    """The groups' means over the worst 1 - confidence of outcomes."""
    totals, v = losses.sum(axis=1), var(losses, probabilities, confidence)
    tie = (1 - confidence - probabilities[totals > v].sum()) / probabilities[totals == v].sum()
    return (probabilities * ((totals > v) + tie * (totals == v))) @ losses / (1 - confidence)


def simulated(rows, draws):
    """Group losses of a one-factor book, loan by loan from the firm values. Groups are in the order of their names."""
    random = np.random.default_rng(1)
    factor, own = random.standard_normal(draws), {}
    losses = {group: np.zeros(draws) for group in sorted({row["group"] for row in rows})}
    for row in rows:
        for copy in range(row["count"]):
            if (row["borrower"], copy) not in own:
                value = row["rho"] ** 0.5 * factor + (1 - row["rho"]) ** 0.5 * random.standard_normal(draws)
                own[row["borrower"], copy] = np.flatnonzero(value < stats.norm.ppf(row["pd"]))
            hit, lgd = own[row["borrower"], copy], row["lgd"]
            if row["lgd_sd"]:
                size = lgd * (1 - lgd) / row["lgd_sd"] ** 2 - 1
                lgd = random.beta(lgd * size, (1 - lgd) * size, len(hit))
            losses[row["group"]][hit] += row["ead"] / row["count"] * lgd
    return np.column_stack(list(losses.values()))


def lognormal_book(count, groups=3, **settings):
    """Irregular exposures with cents, and a different PD for every obligor."""
    random = np.random.default_rng(count)
    exposures = (1e4 * np.exp(random.normal(0, 1, count))).round(2)
    pds = np.exp(random.normal(-4, 0.7, count))
    return {
        "obligors": obligors((f"g{k % groups}", exposures[k], float(pds[k]), 0.15) for k in range(count)),
        **settings,
    }
