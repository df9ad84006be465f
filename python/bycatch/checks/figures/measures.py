"""Measures every figure against its own hauls, and says which checks it fails and whether it is withheld."""

import numpy as np
import pandas as pd

from bycatch.checks.figures.findings import RECORD
from bycatch.checks.figures.own_hauls import own_hauls
from bycatch.checks.figures.tables import FIGURE, SERIES, YEAR, FigureTables
from bycatch.checks.figures.unobserved import unobserved_shares
from bycatch.stats import sanity
from bycatch.stats.draws import record_ceiling
from bycatch.stats.intervals import lognormal_spread

# How many times a figure must differ from its hauls' own. Covariates and positions are meant to move it.
FAR, FAR_WITH_COVARIATES = 1.5, 2
# The shares of a figure that may come from levels without hauls that year, and from levels without any.
MOST_UNOBSERVED, MOST_NEVER_OBSERVED = 0.5, 0.25
# How far the first of those shares may be from the share that those levels usually have.
MOST_UNUSUAL = 0.2
# A lognormal interval of this CV spans a factor of over a thousand.
MOST_CV = 5


def figures_with_sums(
    inputs: FigureTables, observed: pd.DataFrame, strata: pd.DataFrame, grid_area: float
) -> pd.DataFrame:
    """A row for each figure that has an estimate, with all that it is checked against.

    `observed` has the sums of each series and year, and `strata` each fleet stratum's estimate and effort.
    """
    series = inputs["series"].drop(columns="members")
    indices = inputs["index"][["analysis_id", "species", "disposition", "year", "estimate", "se"]]
    returned = [inputs["annual"].merge(series), indices.merge(series)]
    figures = pd.concat(returned).dropna(subset="estimate").sort_values(FIGURE, ignore_index=True)
    for trait in ("is_index", "is_model", "sees_more_than_strata"):
        figures[trait] = inputs.trait(trait, figures)
    # Sums of hauls that have unlike weights, or come from other fleets too, say nothing of the figure.
    figures["is_comparable"] = ~inputs.trait("has_other_fleets", figures) & (
        inputs.study.hauls.weight is None
    )
    of_series = observed.groupby(SERIES).agg(
        series_hauls=("hauls", "sum"),
        series_catch=("catch", "sum"),
        series_effort=("effort", "sum"),
        record_catch=("most_catch", "max"),
    )
    figures = (
        figures.join(observed.hauls, on=FIGURE)
        .join(own_hauls(inputs, figures, strata), on=FIGURE)
        .join(unobserved_shares(inputs, figures, strata), on=FIGURE)
        .join(of_series, on=SERIES)
        .join(inputs["clustering"].set_index(SERIES), on=SERIES)
        .join(inputs["fleet_strata"].groupby(YEAR).fleet_effort.sum(), on=YEAR)
        .fillna({"hauls": 0})
    )
    # The exposure is what a catch rate is multiplied by to give the figure.
    index_exposure = np.where(inputs.trait("sums_grid", figures), grid_area, 1)
    return figures.assign(exposure=np.where(figures.is_index, index_exposure, figures.fleet_effort))


def with_measures(figures: pd.DataFrame) -> pd.DataFrame:
    """Adds the columns of the mart `figure_checks`. A figure that has an `incoherence` is withheld."""

    def numbers(*names: str) -> list[np.ndarray]:
        return [figures[name].to_numpy(float, na_value=np.nan) for name in names]

    # An index is returned without its interval, which is lognormal.
    spread = np.where(figures.is_index, lognormal_spread(figures.se / figures.estimate), np.nan)
    figures["ci_lower"] = figures.ci_lower.fillna(figures.estimate / spread)
    figures["ci_upper"] = figures.ci_upper.fillna(figures.estimate * spread)

    series = figures.groupby(SERIES).ngroup().to_numpy()
    # Only an index's shape can be compared, so its typical year is taken to agree with its hauls.
    ratio = (figures.raised_catch / figures.raised_expected).where(figures.raised_catch > 0)
    level = ratio.groupby(series).transform("median").where(figures.is_index).fillna(1)
    figures[["raised_expected", "twice_raised_expected"]] = figures[
        ["raised_expected", "twice_raised_expected"]
    ].mul(level, axis=0)
    hauls = sanity.OwnHauls(series, *map(np.nan_to_num, numbers(*sanity.OwnHauls._fields[1:])))
    figures["own_estimate"] = (figures.estimate * figures.raised_catch / figures.raised_expected).where(
        figures.is_comparable & (figures.raised_expected > 0)
    )
    figures["p_value"] = _chance_of_difference(figures, hauls)
    figures["share_largest_haul"] = figures.raised_largest / figures.raised_catch
    own = figures.own_estimate.fillna(figures.estimate).to_numpy(float)
    figures["has_dominant_haul"] = sanity.is_dominant(hauls, own, *numbers("ci_lower"))
    has_no_hauls = (figures.hauls == 0) & (figures.exposure > 0)
    figures["share_unobserved"] = figures.share_unobserved.fillna(0).mask(has_no_hauls, 1)
    figures["share_never_observed"] = figures.share_never_observed.fillna(0)

    times_observed = (figures.exposure / figures.series_effort).where(figures.exposure > 0)
    figures["ceiling"] = record_ceiling(
        hauls=times_observed * figures.series_hauls,
        record=figures.record_catch,
        at_least=sanity.OUT_OF_SCALE * times_observed * figures.series_catch,
        observed_hauls=figures.series_hauls,
        fewest_hauls=sanity.HAULS_FOR_A_RECORD,
    )
    faults = pd.Series(sanity.incoherence(*numbers("estimate", "se", "ci_lower", "ci_upper")), dtype=object)
    # A year with few hauls, or a level with none, may honestly be so little known.
    is_well_seen = (figures.hauls >= sanity.HAULS_FOR_A_RECORD) & (figures.share_unobserved == 0)
    is_refuted = (figures.ci_upper > figures.ceiling) & is_well_seen
    faults = faults.mask(is_refuted & (faults == ""), f"its upper bound is above {RECORD}")
    # A design-based figure is plain arithmetic, which its user has asked for by name.
    figures["incoherence"] = faults.where((faults != "") & figures.is_model, None)
    return figures


def _chance_of_difference(figures: pd.DataFrame, hauls: sanity.OwnHauls) -> np.ndarray:
    """The p-value of a figure that is far from its hauls' own, or NaN. A run of such years is tested too."""
    times, own = np.where(figures.sees_more_than_strata, FAR_WITH_COVARIATES, FAR), figures.own_estimate
    is_low = (own > times * figures.estimate) & ~(own <= figures.ci_upper)
    is_high = (own < figures.estimate / times) & ~(own >= figures.ci_lower)
    side = is_high.to_numpy(int) - is_low.to_numpy(int)
    if not side.any():
        return np.full(len(side), np.nan)
    run = np.cumsum((np.diff(side, prepend=0) != 0) | (np.diff(hauls.series, prepend=0) != 0))
    return np.where(
        side != 0, np.fmin(sanity.chance_of_catch(hauls), sanity.chance_of_catch(hauls, run)), np.nan
    )


def failed_checks(figures: pd.DataFrame) -> pd.DataFrame:
    """A true-or-false column for each check."""
    is_published = figures.incoherence.isna()
    disagrees = figures.p_value < sanity.BY_CHANCE
    # An index is read as a shape, so where much of it is wrong, no year can be trusted against another.
    is_misshapen = figures.is_index & (
        disagrees.groupby([figures[key] for key in SERIES]).transform("mean") > 0.25
    )
    failed = {
        "disagrees_with_data": disagrees | is_misshapen,
        # A design-based method has a check of its own, which knows the pools that the haul is in.
        "dominant_haul": figures.is_model & figures.has_dominant_haul,
        "rests_on_unobserved": (figures.share_unobserved > MOST_UNOBSERVED)
        | (figures.share_never_observed > MOST_NEVER_OBSERVED)
        | (figures.usual_share_unobserved > MOST_UNOBSERVED)
        | ((figures.usual_share_unobserved - figures.share_unobserved).abs() > MOST_UNUSUAL),
        "implausible_bound": (figures.ci_upper > figures.ceiling) & is_published,
        # A total whose upper bound is below one haul's record is too small for its large CV to matter.
        "only_a_bound": (figures.se > MOST_CV * figures.estimate)
        & (figures.estimate > 0)
        & (figures.is_index | (figures.ci_upper > figures.record_catch))
        & is_published,
    }
    return pd.DataFrame({"incoherent_figure": ~is_published, **failed})
