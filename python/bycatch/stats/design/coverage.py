"""The finite population correction, and the share of a stratum that it takes to have been seen."""

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by
from bycatch.stats.rates import Sums

# A random sample of whole hauls falls this many SDs short of its expected effort about once in 700.
BEYOND_CHANCE = 3
# Below this factor between the two corrections, counting hauls understates the SE by less than 5%.
MATERIAL = 1.1


def finite_population_correction(hauls: Floats, seen_share: Floats) -> Floats:
    """The factor 1 − f of a variance. The variance of one haul is a convention, and takes none."""
    return np.where(hauls > 1, 1 - seen_share, 1)


def seen_shares(
    sums: Sums, fleet_hauls: Floats, fleet_effort: Floats, series: Integers, year: Integers
) -> tuple[Floats, Mask]:
    """The share of each cell that was seen, and whether its hauls were clearly watched only in part.

    The share is n/N, or else for hauls that were watched in part the share of effort. `series` numbers each
    cell's series, and `year` its series and year.
    """
    n = sums.hauls
    haul_share, effort_share = n / fleet_hauls, sums.effort / fleet_effort
    # The effort that is missing, in mean hauls of the fleet, and its variance if whole hauls were drawn.
    shortfall = n * (1 - effort_share / haul_share)
    variance = n * (1 - haul_share) * _squared_cv_of_effort(sums, series)
    # Strata that are too small to show it one by one may show it together.
    is_clear = (shortfall > BEYOND_CHANCE * np.sqrt(variance)) | (
        sum_by(year, shortfall) > BEYOND_CHANCE * np.sqrt(sum_by(year, variance))
    )[year]
    is_in_part = is_clear & (1 - effort_share > MATERIAL * (1 - haul_share) + 1e-9)
    return np.where(is_in_part, effort_share, haul_share), is_in_part


def _squared_cv_of_effort(sums: Sums, series: Integers) -> Floats:
    """A few hauls can be alike by luck, so their CV is taken to be at least that of all cells together."""
    n = sums.hauls
    squares = np.maximum(0, n * (n * sums.effort_squares / sums.effort**2 - 1))
    together = sum_by(series, squares) / np.maximum(sum_by(series, n - 1), 1)
    return np.maximum(squares / np.maximum(n - 1, 1), together[series])
