"""The columns of PD, LGD, correlation and amounts."""

from math import log10
from statistics import median

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.meaning import Claim, Size
from compiler.portfolio.columns.remarks import remark_on_horizon
from compiler.portfolio.wording import quoted


def choose_pd(choice: Choice) -> None:
    claims = choice.claims("pd")
    if "ratings" in choice.settings:
        claims = [column for column in claims if choice.meanings[column].claim != Claim.OTHER]
        _choose_rating(choice)
    choice.pick("pd", claims, needed="ratings" not in choice.settings)
    if (column := choice.chosen.get("pd")) is None:
        return
    years = choice.meanings[column].years
    if years not in (None, 1):
        choice.notes.append(f"took {choice.name(column)} as it stands: the figures are for its horizon, not one year")
    elif years is None and claims == [column] and (remark := remark_on_horizon(choice.table)):
        choice.ask(
            f"the file says {quoted(remark)}, and the horizon is one year. Give one-year PDs, or pass "
            f"{choice.flag('pd', column)} to take the column as it stands."
        )


def rating_columns(choice: Choice) -> list[int]:
    found = [at for at in choice.spare() if "rating" in choice.meanings[at].tags and choice.values.sample(at)]
    return [at for at in found if not choice.meanings[at].tags & {"past", "label", "lgd", "flag"}] or found


def _choose_rating(choice: Choice) -> None:
    if choice.is_open("rating"):
        choice.only("rating", rating_columns(choice))
    if "rating" not in choice.chosen and not choice.questions:
        choice.ask(f"--ratings needs a column of ratings. {choice.listing} Name it with --column rating=NAME.")


def choose_correlation(choice: Choice) -> None:
    if not {"rho", "loading", "loadings"} & choice.chosen.keys() & choice.options.columns.keys():
        _pick_either(choice, "rho", "loading")


def choose_lgd(choice: Choice) -> None:
    asked = len(choice.questions)
    if choice.is_open("lgd") and "recovery" not in choice.chosen:
        _pick_either(choice, "lgd", "recovery")
    if _passes_over_the_ead(choice):
        for field in ("lgd", "recovery"):
            if choice.is_open(field) and field in choice.chosen:
                choice.notes.append(f"took the exposure as the loss on default, without {field}")
                del choice.chosen[field]
        return
    choice.pick("lgd_sd", [at for at in choice.claims("lgd_sd") if any(choice.values.numbers(at))])
    unknown = not {"lgd", "recovery"} & {*choice.chosen, *choice.settings} and choice.is_open("lgd", "recovery")
    if unknown and len(choice.questions) == asked:
        _question_lgd_of_one(choice)


def _pick_either(choice: Choice, field: str, twin: str) -> None:
    """Two forms of one figure. Where both are clear, the rows must agree. A clear one settles doubts on the other."""
    claims = {name: choice.claims(name) for name in (field, twin)}
    if twin == "recovery" and (claims[field] or field in choice.settings):  # Zeros are what was recovered so far.
        claims[twin] = [column for column in claims[twin] if any(choice.values.numbers(column))]
    best = {name: [choice.meanings[at].claim for at in choice.plausible(claims[name])][:1] for name in claims}
    clear = [name for name in claims if best[name] and best[name][0] <= Claim.YIELDING]
    for name in clear or claims:
        choice.pick(name, claims[name])


def _passes_over_the_ead(choice: Choice) -> bool:
    """The user has named an exposure beside an EAD column, to which the LGD belongs."""
    eads = [
        column
        for column, said in enumerate(choice.meanings)
        if said.field == "ead" and said.size >= Size.EXPOSURE and said.claim == Claim.PLAIN
    ]
    named = bool(choice.options.columns.get("exposure")) and choice.is_open("ead", "lgd", "recovery")
    return named and bool(eads) and choice.chosen.get("exposure") not in eads


def _question_lgd_of_one(choice: Choice) -> None:
    """Before assuming an LGD of 100%, look for a column that says otherwise."""
    may_be_gross = "ead" in choice.chosen or not choice.table.keyed  # In a document, "exposure" is defined as the loss.
    for column in choice.spare():
        said, name = choice.meanings[column], choice.name(column)
        if said.field in ("lgd", "recovery") and any(choice.values.numbers(column)):
            choice.ask(
                f"{name} holds amounts, and no column gives an LGD. Add the LGD as a share of the EAD, or pass "
                f"{column_flag('lgd')} to assume an LGD of 100%."
            )
        elif may_be_gross and _implies_an_lgd(choice, column):
            choice.ask(
                f"no column gives an LGD, and {name} suggests that it is not 100%. Add a column of LGDs, or pass "
                f"{column_flag('lgd')} to assume an LGD of 100%."
            )
        elif may_be_gross and "unknown" in said.tags and said.tags <= {"unknown", "filler", "average"}:
            whole = 100 if said.unit == "percent" else 1
            shares = [number / whole for number in choice.values.numbers(column)]
            if any(share % 1 for share in shares) and shares[0] >= 0 and shares[-1] <= 1 and median(shares) >= 0.1:
                choice.ask(
                    f"no column gives an LGD, and {name} holds shares. Pass {choice.flag('lgd', column)} or "
                    f"{choice.flag('recovery', column)} if it is one of those, or {column_flag('lgd')} to assume an "
                    "LGD of 100%."
                )


def _implies_an_lgd(choice: Choice, column: int) -> bool:
    """A part of an LGD, or an expected loss that is not the amount times the PD in any unit."""
    said, amount = choice.meanings[column], choice.chosen.get("ead", choice.chosen.get("exposure"))
    if "loss_part" in said.tags:
        return any(choice.values.numbers(column))
    if "expected_loss" not in said.tags or amount is None or "pd" not in choice.chosen:
        return False
    is_a_rate = said.unit or max(choice.values.numbers(column), default=0) < 1
    readings = [[amount], []] if is_a_rate else [[amount]]
    implied = [median(found) for by in readings if (found := choice.values.ratios(column, choice.chosen["pd"], *by))]
    return any(implied) and not any(lgd > 0 and abs(log10(lgd) - round(log10(lgd))) < 0.02 for lgd in implied)


def choose_amount(choice: Choice) -> None:
    if {"exposure", "ead"} & choice.chosen.keys():
        return
    said = choice.meanings
    claims = choice.claims("exposure", "ead")
    claims = choice.plausible(claims) or claims
    clear = [column for column in claims if said[column].claim <= Claim.YIELDING]
    eads = [column for column in claims if said[column].size == Size.EAD]
    if not set(eads) & set(clear):
        gross = [column for column in claims if said[column].field == "ead" and said[column].size >= Size.EXPOSURE]
        eads = gross if any(said[column].claim == Claim.PLAIN for column in gross) else []
    exposures = [column for column in claims if said[column].field == "exposure"]
    if eads:
        choice.pick("ead", eads, needed=True)
        choice.pick("exposure", [column for column in exposures if said[column].claim == Claim.PLAIN])
    elif exposures and said[exposures[0]].claim == Claim.PLAIN:
        choice.pick("exposure", [column for column in claims if said[column].size >= Size.EXPOSURE], needed=True)
    else:  # Many things have an amount, so a doubtful one is no rival to a balance.
        surest = max((said[column].size for column in clear), default=Size.NONE)
        choice.pick("ead", [at for at in claims if at in clear or said[at].size >= surest], needed=True)
        if "ead" in choice.chosen and surest == Size.AMOUNT:
            _question_what_is_left(choice, choice.chosen["ead"])


def _question_what_is_left(choice: Choice, amount: int) -> None:
    """A bare "amount" may be what was lent. What is still owed then shows by its values, under any header."""
    for column in choice.spare():
        tags = choice.meanings[column].tags
        if "unknown" not in tags or not tags <= {"unknown", "filler", "variant", "loan", "amount"}:
            continue
        shares = choice.values.ratios(column, amount)
        is_part = len(shares) > 2 and 0 <= shares[0] < 0.99 and shares[-(len(shares) // 20) - 1] <= 1
        if is_part and median(shares) >= 0.2 and choice.values.numbers(column)[-1] > 1000:
            choice.ask_which("ead", sorted([amount, column]))


def choose_undrawn(choice: Choice) -> None:
    """An EAD holds the undrawn part already. A drawn amount does not, and of any other amount nobody can tell."""
    amount = choice.chosen.get("ead", choice.chosen.get("exposure"))
    named = bool({"undrawn", "limit"} & choice.chosen.keys())
    if not named:
        if amount is None or not choice.is_open("undrawn") or choice.meanings[amount].size == Size.EAD:
            return
        for field in ("undrawn", "limit"):
            found = [at for at in choice.claims(field) if _adds_to(choice, at, amount)]
            choice.pick(field, found)
            if found:
                break
    choice.pick("ccf", choice.claims("ccf"))
    field = "undrawn" if "undrawn" in choice.chosen else "limit"
    if field not in choice.chosen:
        _question_lone_ccf(choice, amount)
        return
    column, ignore = choice.chosen[field], f"{column_flag('undrawn')} to leave it out"
    is_drawn = amount is not None and choice.meanings[amount].size == Size.BALANCE and choice.is_open("ead", "exposure")
    if "ccf" not in {*choice.chosen, *choice.settings}:
        choice.ask(
            f"{choice.name(column)} shows credit that may be drawn before a default, and nothing says how much. Pass "
            f"--ccf SHARE to add that share of the undrawn amount to the EAD, or {ignore}."
        )
    elif amount is not None and not (named or is_drawn or "ccf" in choice.settings):
        choice.ask(
            f"{choice.name(amount)} may or may not hold the undrawn part that {choice.name(column)} shows. Pass "
            f"{choice.flag(field, column)} to add it, times the conversion factor, or {ignore}."
        )


def _adds_to(choice: Choice, column: int, amount: int) -> bool:
    said = choice.meanings
    if said[column].claim == Claim.OTHER and "past" in said[column].tags:
        return False
    copy = said[column].field == "limit" and choice.values.repeats(amount, column, (said[amount], said[column]))
    return any(choice.values.numbers(column)) and not copy


def _question_lone_ccf(choice: Choice, amount: int | None) -> None:
    column = choice.chosen.pop("ccf", None)
    if column is None or amount is None or set(choice.values.numbers(column)) <= {1, 100} or choice.questions:
        return
    if choice.is_open("undrawn", "limit") and not choice.claims("undrawn", "limit"):
        choice.ask(
            f"{choice.name(column)} holds conversion factors, and no column is an undrawn amount. If they apply to "
            f"all of {choice.name(amount)}, pass {choice.flag('undrawn', amount)}. To ignore them, pass "
            f"{column_flag('ccf')}."
        )
