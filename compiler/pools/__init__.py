"""Pooled registers: the laws of pools of loans, their tables, and the figures of the model that they make."""

from compiler.pools.model import PooledModel
from compiler.pools.pre_pass import importance_variance, prepass
from compiler.pools.search import discretise, restore

__all__ = ["PooledModel", "discretise", "importance_variance", "prepass", "restore"]
