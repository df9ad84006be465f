"""Fits all of a study's design-based analyses and series at once."""

import pandas as pd

from bycatch.fitting import Fitted, Run, Tables
from bycatch.stats.intervals import NORMAL_POINT
from bycatch.study.analysis_base import BycatchAnalysis
from bycatch.study.schema import Study
from bycatch.warehouse.columns import typed_columns
from bycatch.warehouse.results import BYCATCH_COLUMNS

COLUMNS = BYCATCH_COLUMNS | typed_columns(
    integer="pool_id", double="degrees_of_freedom watched_share", bigint="rate_hauls", ubigint="share_id"
)
BOUNDS = ["ci_lower", "ci_upper"]
INTERVAL = ["estimate", "se", *BOUNDS]
RATE = ["series", "year", "stratum_id", "rate", "rate_se", "rate_hauls"]


def fit(study: Study, tables: Tables, run: Run, bootstrapped: pd.DataFrame | None = None) -> Fitted:
    """The results `annual`, `stratum`, `subtotal`, `cell`, `pool` and `share`.

    `cell` has the observed rates of every bycatch analysis, which for other methods are ratios. `pool` has
    the years and strata in each pool, and `share` the SE of each share of unidentified catch. `bootstrapped`
    is the result of `bootstrap`, if that is already known.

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
    from bycatch.methods.design.findings import DesignChecks
    from bycatch.methods.design.sample import Sample
    from bycatch.methods.design.totals import LEVEL, annual_totals, subtotals

    sample = Sample(study, tables)
    cells, checks = sample.cell_rates(), DesignChecks(sample)
    results = {
        "cell": sample.named(cells.assign(rate_hauls=cells.hauls)[[*RATE, "watched_share"]]),
        "share": sample.named(sample.shares.table),
    }
    findings = list(checks.of_cells(cells))
    if not (study.fleet and sample.analyses.is_design.any()):
        return Fitted(results, findings)

    expansion = Expansion(sample)
    years, strata, pools = annual_totals(expansion), expansion.strata, expansion.contents
    if (sample.analyses.interval == "bootstrap").any():
        drawn = bootstrap_years(expansion, run) if bootstrapped is None else bootstrapped
        drawn = sample.named(years[["series", "year"]]).merge(drawn, how="left")
        is_drawn = (years.interval == "bootstrap") & (years.estimate > 0)
        years.loc[is_drawn, BOUNDS] = drawn.loc[is_drawn, BOUNDS]
        years["bootstrap_degrees_of_freedom"] = drawn.degrees_of_freedom
    margin = NORMAL_POINT * strata.rate_se
    strata = strata[[*RATE, "estimate", "se", "rate_source", "pool_id"]]
    results |= {
        "annual": sample.named(years[["series", "year", *INTERVAL, "degrees_of_freedom"]]),
        "stratum": sample.named(
            strata.assign(rate_lower=strata.rate - margin, rate_upper=strata.rate + margin)
        ),
        "pool": pools.assign(analysis=sample.setting("analysis", pools.analysis)),
    }
    if sample.analyses.has_subtotals.any():
        results["subtotal"] = sample.named(subtotals(expansion)[["series", *LEVEL, *INTERVAL]])
    return Fitted(results, [*findings, *checks.of_totals(expansion, years)])


def bootstrap(study: Study, tables: Tables, run: Run) -> pd.DataFrame:
    """The slow part of `fit`, for a build to keep."""
    from bycatch.methods.design.bootstrap import bootstrap_years
    from bycatch.methods.design.expansion import Expansion
    from bycatch.methods.design.sample import Sample

    return bootstrap_years(Expansion(Sample(study, tables)), run)
