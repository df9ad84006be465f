"""The effort that observers did not see, and its error, for every model that predicts the catch on it."""

import numpy as np

from bycatch.stats.arrays import ROUNDING, Floats


def effort_left(effort: Floats, observed: Floats) -> Floats:
    """The effort that was not observed: 0 where observers saw all of it, or more.

    >>> effort_left(np.array([10.0, 0.1 + 0.2, 1.0]), np.array([4.0, 0.3, 2.0]))
    array([6., 0., 0.])
    """
    return np.where(effort - observed > ROUNDING * effort, effort - observed, 0)


def lognormal_errors(cv: Floats | float, shape: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Multipliers with a mean of 1 and this CV: exp(σz − σ²/2), where σ² = ln(1 + CV²).

    `cv` is broadcast to `shape`. If every CV is 0, no random number is used.
    """
    if not np.any(cv):
        return np.ones(shape)
    log_variance = np.log1p(cv**2)
    return np.exp(np.sqrt(log_variance) * rng.standard_normal(shape) - log_variance / 2)


def draw_effort_left(
    effort: Floats,
    observed: Floats,
    effort_cv: Floats,
    draws: int,
    rng: np.random.Generator,
    multiplier_cv: float = 0,
) -> Floats:
    """Cells by draws: effort × the cell's own error × a multiplier that all cells share, less the observed.

    The errors are lognormal, which keeps the mean and the sign of the fleet's effort. `effort` has one value
    or one row of draws for each cell, so cells of several years can each bring their own year's multiplier.
    """
    drawn = effort.reshape(len(observed), -1) * lognormal_errors(
        effort_cv[:, None], (len(effort), draws), rng
    )
    return effort_left(drawn * lognormal_errors(multiplier_cv, draws, rng), observed[:, None])
