import numpy as np
import pytest
from scipy import stats

from compiler.blocks.style import STYLES
from compiler.model.construction import laid_out
from compiler.oracles.factors import FactorRegisters
from tests.model.test_window import TURNED, two_sectors
from tests.oracles.simulate import evolved


def test_the_loaders_give_the_densities_of_a_sliding_window():
    model = laid_out(two_sectors(copula="t", degrees_of_freedom=6), TURNED, 1)
    (sliding, both), (cross, other) = FactorRegisters(model, [], STYLES["gates"]).loaders
    assert (both.formals, other.formals) == (["x0_0", "x0_1", "x0_2", "w0", "w1"], ["x1_0", "x1_1"])
    scale = 0.3 + 0.25 * np.arange(4)[:, None]
    joint = stats.chi.pdf(scale, 6, scale=6**-0.5) * stats.norm.pdf(-1.5 + 0.5 * np.arange(8) - 2 * scale)
    assert evolved(sliding) == pytest.approx(np.sqrt(joint / joint.sum()).ravel(), abs=1e-9)
    across = stats.norm.pdf([-2.25, -0.75, 0.75, 2.25])
    assert evolved(cross) == pytest.approx(np.sqrt(across / across.sum()), abs=1e-9)
