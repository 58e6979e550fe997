"""The portfolio's part of a command line."""

import argparse

from compiler.portfolio.load import load_portfolio
from compiler.portfolio.types import Portfolio

_TYPES = {
    **dict.fromkeys(["measure", "epsilon", "optimize", "oracles", "estimator"], str),
    **dict.fromkeys(["confidence", "threshold", "band", "tail_error", "delta", "factor_range", "loss_unit"], float),
    **dict.fromkeys(["factor_bits", "grid_bits"], int),
}


def add_portfolio_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("portfolio", metavar="PORTFOLIO")
    for name, kind in _TYPES.items():
        parser.add_argument("--" + name.replace("_", "-"), type=kind)


def portfolio_from_arguments(args: argparse.Namespace) -> Portfolio:
    return load_portfolio(args.portfolio, **{name: getattr(args, name) for name in _TYPES})
