"""Hold every table of a pooled model against the portfolio. It shares no code with the convolution that made them.

Sharing a loss between the two values around it keeps the mean, and keeps E[(t - loss)+] at every value t.
"""

import json
from dataclasses import dataclass

import numpy as np

from compiler.model.registers import driver_law
from compiler.pools.model import PooledModel, Single, Table
from compiler.verify.pool_laws import Factor, Loans, Shortfalls, conditional_pds, on_default, pool_shortfalls
from compiler.verify.subject import require
from runtime.support.arrays import Floats, Ints

_MEAN_TOLERANCE = 4e-4  # relative; both calculations interpolate between PDs where a pool has very many
_STEP_TOLERANCE = 0.02  # of a step or a deviation, on E[(t - loss)+]
_POSSIBLE = 1e-20


@dataclass(frozen=True, eq=False)
class _Rows:
    index: Ints
    factor: Factor
    cuts: Floats  # the probability that the range of a register may leave out


def check_tables(model: PooledModel) -> str:
    _check_membership(model)
    loans, finest = Loans.of(model), model.resolution.finest
    rows = {number: _rows(model, number) for number in model.used_drivers}
    for pool in model.pools:
        own, table = rows[pool.driver], pool.table
        members = loans.rounded(table.loans, finest) if pool.row_id is not None else loans
        values = (table.offsets[own.index, None] + table.steps) * model.loss_unit
        wanted = pool_shortfalls(members, table.loans, own.factor, values)
        name = pool.row_id or model.portfolio.groups[table.group]
        _compare(model, table, own.index, own.cuts, wanted, f"the pool of {json.dumps(name)}")
    for single in model.singles:
        _check_single(model, loans, single, rows[single.driver])
    count = sum(table.bits > 0 for table in model.tables())
    return f"{count:,} tables and {len(model.singles):,} single obligors against the portfolio's loans"


def _rows(model: PooledModel, number: int) -> _Rows:
    driver, resolution = model.drivers[number], model.resolution
    law = driver_law(model.grid, driver).ravel()
    index = np.flatnonzero(law > _POSSIBLE)
    scale_index, driver_index = np.divmod(index, len(driver.values))
    scale = model.grid.scale_values[scale_index]
    cuts = np.minimum(resolution.cut / len(index) / law[index], 1) + resolution.cut_share
    return _Rows(index, Factor(driver.values[driver_index] + driver.slope * scale, scale), cuts)


def _check_membership(model: PooledModel) -> None:
    book = model.portfolio
    listed = np.bincount(np.concatenate([[0], *(table.loans for table in model.tables())])[1:], minlength=len(book.ids))
    counts = 1 if book.count is None else book.count
    may_lose = (book.pd > 0) & (book.exposure / counts > model.resolution.finest / 2 * _is_rounded(model))
    wrong = np.flatnonzero((listed > 1) | ((listed == 0) & may_lose))
    require(not len(wrong), f"loan {json.dumps(book.ids[wrong[0]] if len(wrong) else '')} is not in exactly one table")
    drivers = model.profiles.driver[model.profile_index]
    placed = [(pool.driver, pool.table) for pool in model.pools]
    for driver, table in placed + [(single.driver, table) for single in model.singles for table in single.losses]:
        belongs = (book.group_index[table.loans] == table.group) & (drivers[table.loans] == driver)
        require(belongs.all(), f"loan {json.dumps(book.ids[table.loans[belongs.argmin()]])} is in another's table")


def _is_rounded(model: PooledModel) -> Ints | int:
    """Whether a loan that is smaller than half a unit may have been left out."""
    book = model.portfolio
    return 1 if book.settings.loss_unit is not None else 0 if book.count is None else (book.count > 1).astype(np.int64)


def _check_single(model: PooledModel, loans: Loans, single: Single, rows: _Rows) -> None:
    name = f"obligor {json.dumps(single.name)}"
    members = np.concatenate([table.loans for table in single.losses])
    is_one = len(set(loans.party[members].tolist())) == 1 and (loans.count[members] == 1).all()
    require(is_one, f"{name} stands for loans that default apart")
    wanted = conditional_pds(loans.barrier[members[:1]], loans.loading[members[:1]], rows.factor)[0]
    require(np.allclose(single.chances[rows.index], wanted, rtol=1e-7, atol=1e-15), f"{name} has other PDs")
    for table in single.losses:
        values = (table.offsets[:, None] + table.steps) * model.loss_unit
        if table.bits:
            cuts = np.array([model.resolution.cut_share])
            _compare(model, table, np.zeros(1, np.int64), cuts, on_default(loans, table.loans, values), name)
        else:
            amount = float(loans.size[table.loans].sum())
            is_near = abs(values[0, 0] - amount) <= model.resolution.finest * (0.5 + 1e-6)
            require(is_near and not loans.spread[table.loans].any(), f"{name} loses {values[0, 0]:g}, not {amount:g}")


def _compare(model: PooledModel, table: Table, index: Ints, cuts: Floats, wanted: Shortfalls, name: str) -> None:
    unit, probabilities = model.loss_unit, table.probabilities[index]
    step, steps = table.step * unit, table.steps * unit
    cut_off = cuts * (2 * wanted.deviation + 2 * wanted.largest + step) + model.resolution.cut * steps[-1] / 100
    slack = cut_off + _MEAN_TOLERANCE * wanted.mean
    means = table.means[index] * unit
    row = int((np.abs(means - wanted.mean) - slack).argmax())
    require(
        abs(means[row] - wanted.mean[row]) <= slack[row],
        f"{name} has a mean loss of {means[row]:.7g} in row {index[row]}, where its loans have {wanted.mean[row]:.7g}",
    )
    found = step * np.cumsum(np.cumsum(probabilities, axis=1) - probabilities, axis=1)
    slack += wanted.error + _STEP_TOLERANCE * np.minimum(np.maximum(step, wanted.deviation / 2), 5 * wanted.mean)
    row, value = np.unravel_index((np.abs(found - wanted.below) - slack[:, None]).argmax(), found.shape)
    require(
        abs(found[row, value] - wanted.below[row, value]) <= slack[row],
        f"{name} falls short of value {value} by {found[row, value]:.5g} on average in row {index[row]}, where its "
        f"loans do by {wanted.below[row, value]:.5g}",
    )
