"""VaR itself. The programs search for it, and take nothing from the pre-pass."""

from compiler.model.measures.measure import Measure


class Var(Measure):
    name = "var"
    figure = "the VaR"
    estimator = "search"
    needs_prepass = False
