"""Risk figures from every outcome of every register, sharing no code with the model's own methods."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st

from tests.books import obligors

WHOLE_AMOUNTS = st.integers(1, 12)


def outcome_law(model):
    """Group losses in units, and the probability of each pattern of defaults."""
    portfolio = model.portfolio
    patterns = np.array(list(itertools.product([0, 1], repeat=len(model.units))))
    top = len(model.normal.values) - 1
    contents = np.array(list(itertools.product(range(top + 1), repeat=model.normal_registers)))
    weights = model.normal.probabilities[contents].prod(axis=1)
    scale_weights = [1.0] if model.scale is None else model.scale.probabilities
    pds = np.stack(
        [
            model.conditional_pd(profile)[:, model.drivers[model.profiles.driver[profile]].index(contents, top)]
            for profile in model.profile_index
        ],
        axis=-1,
    ).reshape(-1, 1, len(model.units))
    probabilities = np.outer(scale_weights, weights).ravel() @ np.where(patterns, pds, 1 - pds).prod(axis=2)
    return (patterns * model.units) @ np.eye(len(portfolio.groups))[portfolio.group_index], probabilities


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


def lognormal_book(count, groups=3, **settings):
    """Irregular exposures with cents, and a different PD for every obligor."""
    random = np.random.default_rng(count)
    exposures = (1e4 * np.exp(random.normal(0, 1, count))).round(2)
    pds = np.exp(random.normal(-4, 0.7, count))
    return {
        "obligors": obligors((f"g{k % groups}", exposures[k], float(pds[k]), 0.15) for k in range(count)),
        **settings,
    }
