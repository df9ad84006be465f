"""The errors of a sum of rate × effort over strata and years."""

import numpy as np
from scipy.sparse import csr_array

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.design.linearisation import row_squares, sparse


def stratum_se(
    rate: Floats, rate_se: Floats, effort: Floats, effort_se: Floats, multiplier_cv: Floats
) -> Floats:
    """The SE of rate × effort, by the delta method. The effort includes an uncertain multiplier."""
    return np.sqrt((rate_se * effort) ** 2 + (rate * effort_se) ** 2 + (rate * effort * multiplier_cv) ** 2)


def effort_variance(from_effort: Floats, from_multiplier: Floats, total: Integers, year: Integers) -> Floats:
    """Strata err independently in their effort, and all together in their year's multiplier."""
    independent = sum_by(total, from_effort**2)
    by_year = sparse(from_multiplier, total, year, (len(independent), year.max(initial=0) + 1))
    return independent + row_squares(by_year)


def satterthwaite(variances: csr_array, clusters: Floats) -> Floats:
    """The degrees of freedom (Σv)² / Σ v²/(k − 1) of each row's sum, where a column has k `clusters`."""
    spread = (variances * variances) @ (1 / np.maximum(clusters - 1, 1))
    return variances.sum(axis=1) ** 2 / np.where(spread > 0, spread, np.nan)


def with_known_variance(degrees_of_freedom: Floats, estimated: Floats, known: Floats) -> Floats:
    """Satterthwaite's degrees of freedom once a known variance is added to an estimated one."""
    return degrees_of_freedom * (1 + known / np.where(estimated > 0, estimated, np.nan)) ** 2
