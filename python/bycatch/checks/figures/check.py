"""The step between any method's results and the published rows, in a build and in the library alike."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from bycatch.checks.figures import annual, measures
from bycatch.checks.figures.doubts import doubts_of
from bycatch.checks.figures.findings import findings_of
from bycatch.checks.figures.index import INDEX_COLUMNS, index_rows
from bycatch.checks.figures.replaced_years import with_replacements
from bycatch.checks.figures.tables import FIGURE, NAMES, read_tables
from bycatch.checks.figures.unobserved import SHARES
from bycatch.findings import Finding
from bycatch.fitting import Fitted, Tables
from bycatch.study.schema import Study

_MEASURES = ["estimate", "own_estimate", "p_value", "share_largest_haul", *SHARES]
# The SQL type of each column of the results.
COLUMNS = {
    **dict.fromkeys([*_MEASURES, *annual.ANNUAL_COLUMNS, *INDEX_COLUMNS], "double"),
    **dict.fromkeys([*NAMES, "incoherence", "method", "model", "status"], "varchar"),
    **dict.fromkeys(["series_id", "year"], "integer"),
    **dict.fromkeys(["observed_hauls", "positive_hauls"], "bigint"),
    "replaced": "boolean",
    "doubts": "varchar[]",
}


@np.errstate(all="ignore")
def check_figures(
    study: Study, tables: Tables, results: Mapping[str, pd.DataFrame], findings: Iterable[Finding]
) -> Fitted:
    """Sets each year's total or index against its own hauls, and gives its row as it is published.

    `tables` and the methods' `results` are the `TABLES` and `RESULTS` of `tables.py`. Three more tables
    are read only where they are needed: `trip_sums` for `design_effects`, `grid` with each cell's `area`, and
    `haul_places` with the `file`, `row` and `haul_id` of each `haul_number` that is a `most_catch_haul`.
    A warning among the input's and the methods' `findings` may put figures in doubt.

    It returns the new findings, and the rows of `annual_bycatch`, `abundance_index` and `figure_checks` as
    `annual`, `index` and `figure`. `doubts` is a list or None. A figure with an `incoherence` is withheld.
    """
    inputs = read_tables(study, tables, results)
    sums = dict.fromkeys(("hauls", "positive_hauls", "catch", "effort"), "sum") | {"most_catch": "max"}
    observed = inputs["cells"].groupby(FIGURE).agg(sums)
    strata = inputs["stratum"].dropna(subset="estimate").merge(inputs["fleet_strata"])
    grid_area = tables["grid"].area.sum() if inputs.analyses.sums_grid.any() else np.nan
    figures = measures.with_measures(measures.figures_with_sums(inputs, observed, strata, grid_area))
    failed = measures.failed_checks(figures)
    if failed.dominant_haul.any():
        figures = figures.join(tables["haul_places"].set_index("haul_number"), on="largest_haul")

    years = annual.fitted_years(inputs, observed, strata, figures.loc[failed.incoherent_figure, FIGURE])
    years, replaced = with_replacements(inputs, annual.with_scaled(years, inputs["scaled"]))
    too_low = list(annual.below_counted_catch(inputs, years))
    doubts = doubts_of(figures, failed, inputs["series"], [*findings, *too_low])
    published = {
        "figure": figures[[*NAMES, "series_id", "year", *_MEASURES, "incoherence"]],
        "annual": annual.annual_rows(inputs, years, doubts),
        "index": index_rows(inputs, doubts),
    }
    return Fitted(published, [*findings_of(figures, failed), *replaced, *too_low])
