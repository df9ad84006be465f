"""The precision to expect at each level of observer coverage, after Curtis and Carretta (2020)."""

from typing import Any

import numpy as np
import pandas as pd

from bycatch.stats.arrays import Floats
from bycatch.stats.design_effect import SERIES, design_effects

COVERAGES = (0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
TARGET_CV = 0.3
# The significance level of a change in the rate, which is shared among the years that are tried.
CHANGE_LEVEL = 0.01


def recent_rates(years: pd.DataFrame, trip_sums: pd.DataFrame) -> pd.DataFrame:
    """Each series' mean catch a haul and its dispersion, over the years since its rate last clearly changed.

    `years` has, for each series and year, the `hauls`, `positive_hauls`, `effort`, `catch`, `catch_squares`
    and whether the catch `is_count`. The dispersion is the variance over the mean, times the design effect.
    """
    years = years.merge(design_effects(trip_sums), on=SERIES, how="left")
    series = years.sort_values("year").groupby(SERIES)
    rates = pd.DataFrame([dict(zip(SERIES, key, strict=True)) | _since_change(own) for key, own in series])
    trips = trip_sums.merge(rates, on=SERIES)
    recent = trips[(trips["year"] >= trips["rate_first_year"]) | trips["has_ceased"]]
    rates = rates.merge(design_effects(recent), on=SERIES, how="left")
    rates["dispersion"] *= np.fmax(1, rates["design_effect"])
    return rates[rates["effort_a_haul"] > 0]


def _since_change(years: pd.DataFrame) -> dict[str, Any]:
    # Each is the sum over a year and all later ones.
    hauls, positive_hauls, effort, catch, squares = (
        years[name].to_numpy(float)[::-1].cumsum()[::-1]
        for name in ("hauls", "positive_hauls", "effort", "catch", "catch_squares")
    )
    is_count, mean = years["is_count"].all(), catch / hauls
    # Counts are taken to vary at least as a Poisson does.
    dispersion = np.fmax(int(is_count), _quotient(squares - hauls * mean**2, (hauls - 1) * mean))
    # The share of hauls with any catch is tested beside the mean, since clumps can hide a fall in the mean.
    chi_square = np.fmax(
        _quotient(_deviances(catch, hauls), dispersion[:, None]),
        _deviances(positive_hauls, hauls) + _deviances(hauls - positive_hauls, hauls),
    )
    first = _last_change(chi_square / np.fmax(1, years["design_effect"].iloc[0]))
    return {
        "rate_first_year": years["year"].iloc[first],
        "rate_last_year": years["year"].iloc[-1],
        "catch_a_haul": mean[first],
        "effort_a_haul": effort[first] / hauls[first],
        # With no catch since the change, only the earlier years can say how large a clump might be.
        "dispersion": dispersion[first if catch[first] > 0 else 0],
        "has_ceased": catch[first] == 0 < catch[0],
        "is_count": is_count,
    }


def _deviances(amount: Floats, hauls: Floats) -> Floats:
    """Entry (i, j) is the fall in Poisson deviance when the years from i on get a new mean from year j on."""

    def log_likelihood(y: Floats, n: Floats) -> Floats:
        return y * np.log(np.where(y > 0, _quotient(y, n), 1))

    later = log_likelihood(amount, hauls)
    earlier = log_likelihood(amount[:, None] - amount, hauls[:, None] - hauls)
    return np.triu(2 * (earlier + later - later[:, None]), 1)


def _last_change(chi_square: Floats) -> int:
    """The shortest run of last years that holds a clear change is cut where that change is clearest."""
    # Chi-square exceeds x with a chance under exp(−x/2).
    clear = 2 * np.log(max(1, len(chi_square) - 1) / CHANGE_LEVEL)
    changed = chi_square[(chi_square > clear).any(axis=1)]
    return int(changed[-1].argmax()) if len(changed) else 0


def plan_coverage(fisheries: pd.DataFrame) -> pd.DataFrame:
    """A row for each fishery and each of `COVERAGES`, with the columns of the mart `coverage_planning`.

    With n of N hauls observed, a mean catch r and a dispersion d, CV² = (N − n)/(N − 1) · d/(n·r).
    Animals come in clumps of mean size (d − 1)/ln d, and the number of clumps is Poisson.

    A fishery is a row of `recent_rates`, with `fleet_effort`, `fleet_hauls` (NaN if the logbook has none),
    `share_of_haul_watched` (NaN if unknown) and `is_raised`, which says that its catch comes from subsamples.
    """
    plans = fisheries.merge(pd.DataFrame({"coverage": COVERAGES}), how="cross")
    rate, dispersion, is_raised = plans["catch_a_haul"], plans["dispersion"], plans["is_raised"]
    hauls = np.fmax(2, _nearest(plans["fleet_hauls"].fillna(plans["fleet_effort"] / plans["effort_a_haul"])))
    watched = plans["share_of_haul_watched"].where(plans["fleet_hauls"].notna()).fillna(1)
    # Where hauls are watched in part, the population is of such parts.
    population, sample = hauls / watched, np.fmax(1, _nearest(plans["coverage"] * hauls))
    # Raised catch is no count, and keeps an error when every haul is observed.
    is_count = plans["is_count"] & ~is_raised
    correction = ((population - sample) / (population - 1)).mask(is_raised, 1)
    clumps_an_animal = (np.log(np.fmax(dispersion, 1)) / (dispersion - 1)).mask(dispersion < 1 + 1e-9, 1)
    chance_of_any = 1 - np.exp(-sample * rate * clumps_an_animal)
    limit_if_none = np.sqrt(correction) * population * -np.log(0.05) / (sample * clumps_an_animal)
    squared_cv_of_a_haul = dispersion / rate.where(rate > 0)
    needed = squared_cv_of_a_haul / TARGET_CV**2
    return plans.assign(
        fleet_hauls=hauls,
        planned_hauls=sample,
        expected_cv=np.sqrt(correction * squared_cv_of_a_haul / sample),
        chance_of_any_bycatch=chance_of_any.where(is_count & ~plans["has_ceased"]),
        upper_limit_if_none=limit_if_none.where(is_count),
        coverage_for_cv_30=needed / (population - 1 + needed).mask(is_raised, population) / watched,
        share_of_haul_watched=watched,
    )


def _quotient(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)


def _nearest(values: pd.Series) -> pd.Series:
    return np.floor(values + 0.5)
