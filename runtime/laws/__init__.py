"""The laws of the measured outcomes, and what they let an interval promise.

The planner sizes a job by these, and the decoders read its counts by the same. Nothing here reads a bundle.
"""
