"""Contributions to the paper's CVaR: E[L_K | L >= v]."""

from compiler.model.figures import Figures
from compiler.model.measures.measure import Measure


class Cvar(Measure):
    name = "cvar"
    figure = "a CVaR contribution"

    def size(self, figures: Figures) -> float:
        return 0.0 if figures.tail is None else float(figures.tail.means.sum())
