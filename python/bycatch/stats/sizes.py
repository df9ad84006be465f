"""The regression of length on year, from each year's count, mean and standard deviation."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from bycatch.stats.arrays import Floats


@dataclass(frozen=True)
class Trend:
    """`se`, the interval and `p_value` take years as the units; the `ols_` pair takes animals."""

    slope: float = np.nan
    intercept: float = np.nan
    r_squared: float = np.nan
    ols_se: float = np.nan
    ols_p_value: float = np.nan
    se: float = np.nan
    ci_lower: float = np.nan
    ci_upper: float = np.nan
    p_value: float = np.nan


def length_trend(year: Floats, count: Floats, mean: Floats, sd: Floats) -> Trend:
    """Least squares over the single animals, as in SEDAR34-WP-01.

    slope = Σ count·(year − ȳ)·mean / Σ count·(year − ȳ)², where ȳ is the mean year of the animals.

    Animals of one year share its trips and year classes, so the usual standard error is far too small.
    `se` is the jackknife over years (HC3 on the yearly means), and never less than the usual one.

    Parameters
    ----------
    year, count : Each year, and the number of animals measured in it.
    mean, sd : Of their lengths. `sd` may be NaN for one animal.

    Examples
    --------
    >>> trend = length_trend(np.arange(3), np.ones(3), np.array([50, 54, 52]), np.zeros(3))
    >>> print(trend.slope, trend.r_squared, round(trend.ols_se**2, 9))  # The residuals are −1, 2 and −1
    1.0 0.25 3.0
    """
    if len(year) < 2:
        return Trend()
    centre, level = float(np.average(year, weights=count)), float(np.average(mean, weights=count))
    offset = year - centre
    spread = float(count @ offset**2)
    slope = float((count * offset) @ (mean - level)) / spread
    residual = mean - level - slope * offset
    squares = float((count - 1) @ np.nan_to_num(sd) ** 2 + count @ residual**2)
    total = squares + slope**2 * spread
    degrees_of_freedom = count.sum() - 2
    ols_se = np.sqrt(squares / degrees_of_freedom / spread) if degrees_of_freedom else np.nan
    r_squared = 1 - squares / total if total else np.nan
    ordinary = (slope, level - slope * centre, r_squared, ols_se, _p_value(slope, ols_se, degrees_of_freedom))
    if len(year) < 3:
        return Trend(*ordinary)
    leverage = count / count.sum() + count * offset**2 / spread
    se = max(float(np.linalg.norm(count * offset * residual / (1 - leverage))) / spread, ols_se)
    reach = stdtrit(len(year) - 2, 0.975) * se
    return Trend(*ordinary, se, slope - reach, slope + reach, _p_value(slope, se, len(year) - 2))


def _p_value(slope: float, se: float, degrees_of_freedom: float) -> float:
    return 2 * float(stdtr(degrees_of_freedom, -abs(slope) / se)) if se > 0 else np.nan
