"""Fits each index of a study to its sums."""

import logging
from collections.abc import Iterator

import pandas as pd

from bycatch.fitting import Fitted, Run, Tables, combined
from bycatch.methods.index.keys import IndexAnalysis
from bycatch.methods.index.series import IndexSums, sums_of
from bycatch.stats.design_effect import design_effects
from bycatch.study.schema import Study

COLUMNS = {
    **dict.fromkeys(("analysis", "species", "disposition", "method", "status", "model"), "varchar"),
    **dict.fromkeys(("part", "term", "outcome", "grouped_by", "factor", "level"), "varchar"),
    **dict.fromkeys(("year", "step", "term_df"), "integer"),
    **dict.fromkeys(("observed_hauls", "positive_hauls", "residual_df", "residuals"), "bigint"),
    "selected": "boolean",
    **dict.fromkeys(("estimate", "se", "scaled_log_se", "nominal", "proportion", "positive_rate"), "double"),
    **dict.fromkeys(("degrees_of_freedom", "scaled_degrees_of_freedom"), "double"),
    **dict.fromkeys(("deviance", "deviance_per_df", "reduction", "chi_square", "p_value"), "double"),
    **dict.fromkeys(("aic", "bic", "random_variance", "proportion_weight", "positive_weight"), "double"),
    **dict.fromkeys(("mean", "sd", "q05", "q25", "median", "q75", "q95"), "double"),
    **dict.fromkeys(("probability", "theoretical", "observed", "fitted"), "double"),
    **dict.fromkeys(("share", "scaled", "influence"), "double"),
}
# Fewer series than this are fitted before a worker could have started.
FEWEST_FOR_WORKERS = 10

# An analysis, the columns that name one of its series, and that series' sums and design effect.
Job = tuple[IndexAnalysis, dict[str, str], IndexSums, float]


def fit(study: Study, tables: Tables, run: Run) -> Fitted:
    """The rows of the index marts, and the findings.

    | table | columns that are read |
    | --- | --- |
    | `series` | `analysis`, `series_id`, `species`, `disposition` |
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
        cells = cells.merge(own["series"][["series_id", "species", "disposition"]])
        index_sums = own["index_sums"]
        series_ids = index_sums["series_id"].astype(float)
        cluster_hauls = index_sums[series_ids.isna()]
        positions = {factor: study.factor_position(factor) for factor in analysis.cell_factors}
        for (species, disposition, series_id), rows in cells.groupby(["species", "disposition", "series_id"]):
            sums = sums_of(
                rows, index_sums[series_ids == series_id], cluster_hauls, positions, analysis.constant
            )
            keys = {"analysis": name, "species": species, "disposition": disposition}
            yield analysis, keys, sums, effects.get((name, series_id), float("nan"))


def _fit_series(job: Job) -> Fitted:
    # A study without an index does not wait for scipy to load.
    from bycatch.methods.index.findings import findings_of
    from bycatch.methods.index.tables import tables_of
    from bycatch.stats.index.standardise import Plan, standardise

    analysis, keys, sums, design_effect = job
    plan = Plan(
        analysis.terms or (),
        analysis.candidates or (),
        analysis.year_first,
        {"proportion": analysis.random_of("proportion"), "positive": analysis.random_of("positive")},
        analysis.constant,
    )
    index = standardise(sums.cells, plan, sums.by_cluster)
    fitted = combined(
        Fitted({result: pd.DataFrame(keys | {"method": analysis.method} | table)})
        for result, table in tables_of(sums.cells, sums.rate_sums, sums.responses, index)
    )
    return Fitted(
        fitted.results, list(findings_of(**keys, cells=sums.cells, index=index, design_effect=design_effect))
    )
