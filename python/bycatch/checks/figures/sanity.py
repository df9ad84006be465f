"""Sets every figure against its own hauls, and says which are in doubt and which cannot be published."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.checks.figures.findings import FINDINGS, RECORD, of_unobserved
from bycatch.stats import sanity
from bycatch.warehouse.results import stack

SERIES = ["analysis", "species", "disposition"]
COLUMNS = {
    **dict.fromkeys((*SERIES, "incoherence"), "varchar"),
    **dict.fromkeys(("series_id", "year"), "integer"),
    **dict.fromkeys(("estimate", "own_estimate", "p_value", "share_largest_haul"), "double"),
    **dict.fromkeys(("share_unobserved", "usual_share_unobserved", "share_never_observed"), "double"),
    "doubts": "varchar[]",
}
# How many times a figure must differ from its hauls' own. Covariates and positions are meant to move it.
FAR, FAR_WITH_COVARIATES = 1.5, 2
# The shares of a figure that may come from levels without hauls that year, and from levels without any.
MOST_UNOBSERVED, MOST_NEVER_OBSERVED = 0.5, 0.25
# How far the first may be from the share that those levels usually have.
MOST_UNUSUAL = 0.2
# A lognormal interval of this CV spans a factor of over a thousand.
MOST_CV = 5


def check_figures(session: DuckDBPyConnection, evidence: DuckDBPyRelation) -> DuckDBPyRelation:
    """`evidence` is the model `sanity_evidence`."""
    figures = evidence.order("analysis, series_id, year").df()
    if figures.empty:
        return stack(session, COLUMNS, {})
    with np.errstate(all="ignore"):
        figures = _measured(figures)
    failed = _failed(figures)
    findings = [
        say(rows) for check, say in FINDINGS.items() for _, rows in figures[failed[check]].groupby(SERIES)
    ]
    findings += of_unobserved(figures, failed.rests_on_unobserved)
    figures["doubts"] = [",".join(failed.columns[row]) for row in failed.to_numpy()]
    stacked = stack(session, COLUMNS | {"doubts": "varchar"}, {"figure": figures[list(COLUMNS)]}, findings)
    return stacked.project("* replace (string_split(nullif(doubts, ''), ',') as doubts)")


def _measured(figures: pd.DataFrame) -> pd.DataFrame:
    def numbers(*names: str) -> list[np.ndarray]:
        return [figures[name].to_numpy(float, na_value=np.nan) for name in names]

    # An index's interval is lognormal, and is made from its SE further on.
    spread = np.exp(1.96 * np.sqrt(np.log1p((figures.se / figures.estimate) ** 2))).where(figures.is_index)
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

    figures["ceiling"] = sanity.ceiling(*numbers("exposure", "record_rate", "mean_rate", "series_hauls"))
    faults = pd.Series(sanity.incoherence(*numbers("estimate", "se", "ci_lower", "ci_upper")), dtype=object)
    # A year with few hauls, or a level with none, may honestly be so little known.
    is_well_seen = (figures.hauls >= sanity.HAULS_FOR_A_RECORD) & (figures.share_unobserved == 0)
    is_refuted = (figures.ci_upper > figures.ceiling) & is_well_seen
    faults = faults.mask(is_refuted & (faults == ""), f"its upper bound is above {RECORD}")
    # A design-based figure is plain arithmetic, which its user has asked for by name.
    figures["incoherence"] = faults.where((faults != "") & figures.is_model, None)
    return figures


def _chance_of_difference(figures: pd.DataFrame, hauls: sanity.OwnHauls) -> np.ndarray:
    """NaN unless a figure is far from its hauls' own. A run of such years is also tested as one."""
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


def _failed(figures: pd.DataFrame) -> pd.DataFrame:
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
        # Where next to nothing is left unobserved, a large CV is one of a trifle.
        "only_a_bound": (figures.se > MOST_CV * figures.estimate)
        & (figures.estimate > 0)
        & (figures.is_index | (figures.ci_upper > figures.record_catch))
        & is_published,
    }
    return pd.DataFrame({"incoherent_figure": ~is_published, **failed})
