"""How far a mean over flagged shots can lie from the truth."""

import math

import numpy as np

from runtime.laws.budget import INTERVAL_SHARE
from runtime.support.arrays import Floats


def bernstein_radius(variance: Floats, exposure: Floats, kept: float, delta: float, groups: int) -> Floats:
    """The empirical Bernstein bound (Maurer and Pontil 2009). Unlike a normal interval, it covers rare large losses."""
    log = math.log(4 * groups / (INTERVAL_SHARE * delta))
    return np.sqrt(2 * variance * log / kept) + 7 * exposure * log / (3 * (kept - 1)) if kept > 1 else exposure
