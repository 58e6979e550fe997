"""Check the sentences that every result repeats, and tell the reviewer what the bundle promises."""

from itertools import zip_longest

from compiler.design import Design
from compiler.model.measures import MEASURES
from compiler.verify.contents import Contents
from compiler.verify.first_format import check_first_wording
from compiler.verify.subject import require


def check_approximations(contents: Contents, expected: Design) -> str:
    stated = contents.bundle.manifest.approximations
    if contents.is_first_format:
        return check_first_wording(stated, expected)
    for found, wanted in zip_longest(stated, expected.approximations):
        require(wanted is not None, f"nothing in the bundle calls for {found!r}")
        require(found == wanted, f"they should say {wanted!r}" + f", where they say {found!r}" * (found is not None))
    return f"all {len(stated)} are true, and none is left out"


def promise_notes(contents: Contents, expected: Design) -> list[str]:
    """The method is the builder's choice, so a reviewer must see what was chosen."""
    settings, found = expected.model.portfolio.settings, expected.discretisation
    model = "continuous model with unrounded exposures" if found.error.continuous else "discretised model"
    if expected.prepass:
        total = float(expected.prepass.means.sum()) * expected.model.loss_unit
        share = f" ({100 * found.epsilon / total:.2g}% of their sum)" if total else ""
        figure = MEASURES[settings.measure].figure
        promise = f"{figure} for each group at v = {expected.threshold:,.12g}, within {found.epsilon:,.12g}{share}"
    else:
        promise = f"VaR at {settings.confidence:.12g}, with a tail error of {settings.tail_error_in_force:.3g}"
    notes = [f"It estimates {promise}, except with probability {settings.delta:g}, for the {model}."]
    lead = "A build would now warn" if contents.is_first_format else "Its results will warn"
    return notes + [f"{lead}: {warning}" for warning in found.result_warnings]
