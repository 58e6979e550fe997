"""Pooled registers: the laws of pools of loans, their tables, and the figures of the model that they make."""
