"""Fits all of a study's design-based analyses and series at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bycatch.fitting import Fitted, Run, Tables
from bycatch.methods.design.keys import DesignAnalysis
from bycatch.stats.intervals import NORMAL_POINT, confidence_bounds
from bycatch.study.analysis_base import BycatchAnalysis
from bycatch.study.schema import Study

if TYPE_CHECKING:
    from bycatch.methods.design.expansion import Expansion

COLUMNS = {
    **dict.fromkeys(["analysis", "rate_source", "factor", "level"], "varchar"),
    **dict.fromkeys(["series_id", "year", "stratum_id", "pool_id"], "integer"),
    **dict.fromkeys(["estimate", "se", "ci_lower", "ci_upper", "degrees_of_freedom"], "double"),
    **dict.fromkeys(["rate", "rate_se", "rate_lower", "rate_upper", "watched_share"], "double"),
    "rate_hauls": "bigint",
    "share_id": "ubigint",
}
INTERVAL = ["estimate", "se", "ci_lower", "ci_upper"]
RATE = ["series", "year", "stratum_id", "rate", "rate_se", "rate_hauls"]


def fit(study: Study, tables: Tables, run: Run, bootstrapped: pd.DataFrame | None = None) -> Fitted:
    """The results `annual`, `stratum` and `subtotal`, and three more.

    `cell` has the observed rates of every bycatch analysis, which for other methods are ratios. `pool` has the
    years and strata in each pool, and `share` the SE of each share of unidentified catch. `bootstrapped` is
    the result of `bootstrap`, if that is already known.

    A table is read only if the study needs it. All but `haul_places` have the column `analysis`.

    series : series_id, species, disposition
    strata : stratum_id, levels, label
    cells : series_id, year, stratum_id, the fields of `stats.rates.Sums`, catch, log_rate_cubes,
        log_rate_fourths, most_catch, most_catch_haul, most_rate, most_rate_haul
    fleet_strata : year, stratum_id, fleet_effort, fleet_effort_se, multiplier_cv, fleet_hauls
    observed_strata : the year and stratum_id of the hauls, with no stratum_id for those that are left out
    haul_places : haul_number, file, row, haul_id
    trip_sums : with trips. `stats.design_effect.design_effects` lists its columns.
    cluster_cells : with clusters or weights. series_id, year, stratum_id, cluster_id, x, y, log_sum,
        log_squares, and with weights most_y and most_y_haul. `int_cluster_cells.sql` defines them.
    fleet_parts : with subtotals. year, stratum_id, factor, level, effort, effort_se, is_subtotal
    trips, trip_catch : with the bootstrap
    subsampled_strata, share_clusters, shared_cells : with raised or unidentified catch
    """
    if not study.analyses_of(BycatchAnalysis):
        return Fitted()
    # These import scipy.
    from bycatch.methods.design.bootstrap import bootstrap_years
    from bycatch.methods.design.expansion import Expansion
    from bycatch.methods.design.findings import Checks
    from bycatch.methods.design.sample import Sample

    sample = Sample(study, tables)
    cells, checks = sample.cell_rates(), Checks(sample)
    results = {
        "cell": sample.named(cells.assign(rate_hauls=cells.hauls)[[*RATE, "watched_share"]]),
        "share": sample.named(sample.shares),
    }
    findings = list(checks.of_cells(cells))
    if sample.fleet is None or not sample.analyses.is_design.any():
        return Fitted(results, findings)

    expansion = Expansion(sample, sample.fleet)
    strata = expansion.strata
    terms = strata.assign(stratum=strata.index, effort=strata.fleet_effort, effort_se=strata.fleet_effort_se)
    years = _with_bounds(expansion, expansion.add_up(terms, ["year"]))
    if (sample.analyses.interval == "bootstrap").any():
        drawn = bootstrap_years(expansion, run) if bootstrapped is None else bootstrapped
        drawn = sample.named(years[["series", "year"]]).merge(drawn, how="left")
        is_drawn = drawn.degrees_of_freedom.notna() & (years.estimate > 0)
        years.loc[is_drawn, ["ci_lower", "ci_upper"]] = drawn.loc[is_drawn, ["ci_lower", "ci_upper"]]
        years["bootstrap_degrees_of_freedom"] = drawn.degrees_of_freedom
    margin = NORMAL_POINT * strata.rate_se
    results |= {
        "annual": sample.named(years[["series", "year", *INTERVAL, "degrees_of_freedom"]]),
        "stratum": sample.named(strata[[*RATE, "estimate", "se", "rate_source", "pool_id"]]).assign(
            rate_lower=strata.rate - margin, rate_upper=strata.rate + margin
        ),
        "pool": expansion.contents.assign(analysis=sample.setting("analysis", expansion.contents.analysis)),
    }
    if sample.analyses.has_subtotals.any():
        results["subtotal"] = sample.named(_subtotals(expansion))
    return Fitted(results, [*findings, *checks.of_totals(expansion, sample.fleet, years)])


def bootstrap(study: Study, tables: Tables, run: Run) -> pd.DataFrame:
    """The slow part of `fit`, for a build to keep. Every analysis of the study must ask for it."""
    from bycatch.methods.design.bootstrap import bootstrap_years
    from bycatch.methods.design.expansion import Expansion
    from bycatch.methods.design.sample import Sample

    sample = Sample(study, tables)
    return bootstrap_years(Expansion(sample, sample.read("fleet_strata")), run)


def errors_of_sums(study: Study, tables: Tables, weights: pd.DataFrame) -> pd.DataFrame:
    """The errors of those weighted sums that are of design-based analyses, as `totals.sums.add_up` asks."""
    analyses = study.analyses_of(DesignAnalysis)
    weights = weights[weights.analysis.isin(analyses)]
    sums = weights[["sum_id", "analysis"]].drop_duplicates()
    if sums.empty:
        return pd.DataFrame(columns=["sum_id"])
    from bycatch.methods.design.expansion import Expansion
    from bycatch.methods.design.sample import Sample

    sample = Sample(study.only(set(sums.analysis)), tables)
    fleet, parts = sample.read("fleet_strata"), sample.read("fleet_parts")
    expansion = Expansion(sample, fleet)
    whole = fleet.rename(columns={"fleet_effort": "effort", "fleet_effort_se": "effort_se"})
    efforts = pd.concat([whole.assign(by_level=False), parts[parts.has_mortality].assign(by_level=True)])
    terms = sample.indexed(weights).merge(efforts, on=["analysis", "year", "by_level", "level"])
    strata = expansion.strata[["series", "year", "stratum_id"]].reset_index(names="stratum")
    terms = terms.assign(effort=terms.weight * terms.effort, effort_se=terms.weight * terms.effort_se)
    errors = expansion.add_up(terms.merge(strata), ["sum_id"])
    # A sum with no rate in it is of years with no effort.
    errors = sums.merge(errors, how="left").fillna({"variance": 0})
    return errors.assign(interval=[analyses[name].interval for name in errors.analysis])


def _subtotals(expansion: Expansion) -> pd.DataFrame:
    sample, keys = expansion.sample, ["year", "factor", "level"]
    parts = sample.read("fleet_parts")
    parts = parts[parts.is_subtotal.to_numpy(bool) & sample.setting("is_design", parts.analysis)]
    strata = expansion.strata[["analysis", "year", "stratum_id"]].reset_index(names="stratum")
    rated = _with_bounds(expansion, expansion.add_up(parts.merge(strata), keys))
    # A level with no effort caught nothing, even if it has no rate.
    levels = parts.groupby(["analysis", *keys], dropna=False, as_index=False)[["effort"]].sum()
    idle = (
        levels[levels.effort == 0]
        .merge(sample.series.reset_index(names="series"))
        .assign(estimate=0.0, se=0.0)
    )
    return pd.concat([rated, idle]).drop_duplicates(["series", *keys], ignore_index=True)[
        ["series", *keys, *INTERVAL]
    ]


def _with_bounds(expansion: Expansion, totals: pd.DataFrame) -> pd.DataFrame:
    sample, totals = expansion.sample, totals.assign(se=np.sqrt(totals.variance))
    kind = sample.setting("interval", sample.series.analysis.to_numpy()[totals.series])
    errors = totals[["estimate", "se", "summed_se", "degrees_of_freedom"]].to_numpy().T
    lower, upper = confidence_bounds(kind, *errors)
    return totals.assign(ci_lower=lower, ci_upper=upper)
