"""Fits each index of a study to its sums."""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.fitting import Fitted, Run, Tables, combined
from bycatch.methods.index.keys import IndexAnalysis
from bycatch.methods.index.series import IndexSums, sums_of
from bycatch.stats.design_effect import design_effects
from bycatch.study.schema import Study
from bycatch.study.series import CatchSeries, series_in
from bycatch.warehouse.columns import typed_columns

COLUMNS = typed_columns(
    varchar="analysis species disposition method status model part term outcome grouped_by factor level",
    integer="year step term_df",
    bigint="observed_hauls positive_hauls residual_df residuals",
    boolean="selected",
    double="estimate se scaled_log_se nominal proportion positive_rate degrees_of_freedom "
    "scaled_degrees_of_freedom deviance deviance_per_df reduction chi_square p_value aic bic random_variance "
    "proportion_weight positive_weight mean sd q05 q25 median q75 q95 probability theoretical observed "
    "fitted share scaled influence",
)
# Fewer series than this are fitted before a worker could have started.
FEWEST_FOR_WORKERS = 10

# An analysis, one of its series, and that series' sums and design effect.
Job = tuple[IndexAnalysis, CatchSeries, IndexSums, float]


def fit(study: Study, tables: Tables, run: Run) -> Fitted:
    """The rows of the index marts, and the findings.

    | table | columns that are read |
    | --- | --- |
    | `series` | `analysis`, `series_id`, `species`, `disposition`, `unrecorded_years` |
    | `strata` | `analysis`, `stratum_id`, `levels` |
    | `cells` | `analysis`, `series_id`, `year`, `stratum_id`, `hauls` |
    | `index_sums` | all of those in `int_index_sums.sql` |
    | `trip_sums` | those of `design_effects`; it may be empty |
    """
    is_long = len(tables["series"]) >= FEWEST_FOR_WORKERS
    return combined((run if is_long else map)(_fit_series, _jobs(study, tables)))


def _jobs(study: Study, tables: Tables) -> Iterator[Job]:
    effects = design_effects(tables["trip_sums"]).set_index(["analysis", "series_id"])["design_effect"]
    for name, analysis in study.analyses_of(IndexAnalysis).items():
        logging.getLogger("bycatch").info("Standardising %s", name)
        own = tables.only([name])
        cells = own["cells"].merge(own["strata"][["stratum_id", "levels"]])
        series = {each.series_id: each for each in series_in(own["series"])}
        index_sums = own["index_sums"]
        series_ids = index_sums["series_id"].astype(float)
        cluster_hauls = index_sums[series_ids.isna()]
        positions = {factor: study.factor_position(factor) for factor in analysis.cell_factors}
        for number in np.unique(cells["series_id"]):
            rows, catch = cells[cells["series_id"] == number], index_sums[series_ids == number]
            sums = sums_of(rows, catch, cluster_hauls, positions, analysis.constant)
            yield analysis, series[number], sums, effects.get((name, number), np.nan)


def _fit_series(job: Job) -> Fitted:
    # A study without an index does not wait for scipy to load.
    from bycatch.methods.index.findings import findings_of
    from bycatch.methods.index.tables import tables_of
    from bycatch.stats.index.standardise import Plan, standardise

    analysis, series, sums, design_effect = job
    plan = Plan(
        analysis.terms or (),
        analysis.candidates or (),
        analysis.year_first,
        {"proportion": analysis.random_of("proportion"), "positive": analysis.random_of("positive")},
        analysis.constant,
    )
    index = standardise(sums.cells, plan, sums.by_cluster)
    fitted = combined(
        Fitted({result: pd.DataFrame(series.names | {"method": analysis.method} | table)})
        for result, table in tables_of(sums.cells, sums.rate_sums, sums.responses, index)
    )
    return Fitted(fitted.results, list(findings_of(series, sums.cells, index, design_effect)))
