"""VaR itself. The programs search for it, and take nothing from the pre-pass."""

import numpy as np

from compiler.model.figures import Figures
from compiler.model.measures.measure import Measure
from runtime.support.arrays import Floats


class Var(Measure):
    name = "var"
    figure = "the VaR"
    estimator = "search"
    needs_prepass = False

    def estimated(self, figures: Figures) -> Floats | None:
        return None if figures.tail is None else np.array([figures.threshold], dtype=float)
