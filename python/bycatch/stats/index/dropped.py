"""Whether an index would be another if a factor that was left out of a part were fitted."""

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.index import scaling
from bycatch.stats.index.cells import YEAR, Cells
from bycatch.stats.index.design import NotConvergedError
from bycatch.stats.index.hausman import Discrepancy, IndexShift, hausman_test
from bycatch.stats.index.parts import Fit, PartName, TooManyLevelsError
from bycatch.stats.index.standardise import Index, combine


def _logs(cells: Cells, fits: dict[PartName, Fit], constant: float | None) -> tuple[Floats, Floats, Floats]:
    """Each year's log index, their covariance, and the SE of the scaled index, all without clusters."""
    yearly = combine(cells, fits, constant)
    estimate = np.where(yearly.estimate > 0, yearly.estimate, np.nan)
    covariance = scaling.log_covariance(fits, np.nan_to_num(estimate), yearly.proportion, constant)
    return np.log(estimate), covariance, yearly.scaled_log_se


def doubt_of_dropping(cells: Cells, index: Index, factor: str) -> Discrepancy | None:
    """The variance of the shift is the difference of the two variances, as in Hausman's test."""
    if not index.fits or all(factor in each.terms for each in index.selections.values()):
        return None
    try:
        fits = {
            name: each.part.fit(list(dict.fromkeys([*each.terms, factor])), each.random)
            for name, each in index.selections.items()
        }
    except (NotConvergedError, TooManyLevelsError):
        return None
    own, covariance, se = _logs(cells, index.fits, index.constant)
    within, within_covariance, _ = _logs(cells, fits, index.constant)
    is_known = (se > 0) & (index.yearly.scaled_log_se > 0)
    if not is_known.any():
        return None
    by_clusters = np.median(index.yearly.scaled_log_se[is_known] / se[is_known]) ** 2
    shift = IndexShift(within - own, by_clusters * (within_covariance - covariance))
    return hausman_test(
        index.yearly.estimate, by_clusters * covariance, cells.total(YEAR, cells.positives), shift
    )
