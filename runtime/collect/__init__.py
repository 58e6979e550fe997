"""Decode the counts that a vendor returns."""

from runtime.collect.order import BIT_ORDERS, BitOrder
from runtime.collect.returns import NextBatch, collect

__all__ = ["BIT_ORDERS", "BitOrder", "NextBatch", "collect"]
