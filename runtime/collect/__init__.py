"""Decode the counts that a vendor returns."""

from runtime.collect.returns import NextBatch, collect
from runtime.collect.tally import BIT_ORDERS, BitOrder

__all__ = ["BIT_ORDERS", "BitOrder", "NextBatch", "collect"]
