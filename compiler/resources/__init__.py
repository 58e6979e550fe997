"""What a portfolio's job costs, beside the paper's counts and classical Monte Carlo."""

from compiler.resources.classical import monte_carlo_samples
from compiler.resources.paper import obligor_limit
from compiler.resources.summary import Resources, resources

__all__ = ["Resources", "monte_carlo_samples", "obligor_limit", "resources"]
