"""Reading and checking portfolios. `docs/portfolios.md` describes the formats."""

from compiler.portfolio.load import PortfolioSource, load_portfolio
from compiler.portfolio.types import Factors, Portfolio, Settings, Tolerance

__all__ = ["Factors", "Portfolio", "PortfolioSource", "Settings", "Tolerance", "load_portfolio"]
