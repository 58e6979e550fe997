"""The ways to measure, a module each. Each turns a `Problem` into programs, jobs and what decoding needs."""

from compiler.estimators.estimator import Estimator
from compiler.estimators.multivariate import multivariate
from compiler.estimators.problem import Problem
from compiler.estimators.sampling import sampling
from compiler.estimators.search import search

__all__ = ["ESTIMATORS", "Estimator", "Problem"]

ESTIMATORS = {"multivariate": multivariate, "sampling": sampling, "search": search}
