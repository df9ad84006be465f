"""What every model needs to predict the catch that observers did not see."""

import numpy as np

from bycatch.stats.arrays import ROUNDING, Floats


def effort_left(effort: Floats, observed: Floats) -> Floats:
    """The effort that was not observed: 0 where observers saw all of it, or more.

    >>> effort_left(np.array([10.0, 0.1 + 0.2, 1.0]), np.array([4.0, 0.3, 2.0]))
    array([6., 0., 0.])
    """
    return np.where(effort - observed > ROUNDING * effort, effort - observed, 0)
