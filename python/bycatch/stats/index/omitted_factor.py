"""Tests whether an index would change if a factor that was left out of a part were fitted."""

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.index import scaling
from bycatch.stats.index.cells import YEAR, Cells
from bycatch.stats.index.hausman import Discrepancy, IndexShift, hausman_test
from bycatch.stats.index.part_models import PartFit, PartName, TooManyLevelsError
from bycatch.stats.index.standardise import Index, combine
from bycatch.stats.latent.failure import NoFit


def _logs(
    cells: Cells, fits: dict[PartName, PartFit], constant: float | None
) -> tuple[Floats, Floats, Floats]:
    """Each year's log index, their covariance, and the SE of the scaled index, all without clusters."""
    yearly = combine(cells, fits, constant)
    estimate = np.where(yearly.estimate > 0, yearly.estimate, np.nan)
    covariance = scaling.log_covariance(fits, np.nan_to_num(estimate), yearly.proportion, constant)
    return np.log(estimate), covariance, yearly.scaled_log_se


def omitted_factor_test(cells: Cells, index: Index, factor: str) -> Discrepancy | None:
    """Refits with the factor. As in Hausman's test, the shift's variance is the rise in variance."""
    if not index.fits or all(factor in each.terms for each in index.selections.values()):
        return None
    try:
        fits = {
            name: each.part.fit(list(dict.fromkeys([*each.terms, factor])), each.random)
            for name, each in index.selections.items()
        }
    except (NoFit, TooManyLevelsError):
        return None
    without, covariance, se = _logs(cells, index.fits, index.constant)
    with_factor, wider_covariance, _ = _logs(cells, fits, index.constant)
    is_known = (se > 0) & (index.yearly.scaled_log_se > 0)
    if not is_known.any():
        return None
    design_effect = np.median(index.yearly.scaled_log_se[is_known] / se[is_known]) ** 2
    shift = IndexShift(with_factor - without, design_effect * (wider_covariance - covariance))
    return hausman_test(
        index.yearly.estimate, design_effect * covariance, cells.total(YEAR, cells.positives), shift
    )
