from typing import Any

from bycatch.stats.coverage_planning import plan_coverage, recent_rates
from bycatch.stats.design_effect import SERIES
from bycatch.warehouse.results import stack

COLUMNS = {
    **dict.fromkeys(("analysis", "species", "disposition"), "varchar"),
    **{"coverage": "double", "fleet_year": "integer", "fleet_hauls": "bigint", "planned_hauls": "bigint"},
    **dict.fromkeys(("catch_a_haul", "dispersion", "expected_cv", "chance_of_any_bycatch"), "double"),
    **dict.fromkeys(("upper_limit_if_none", "coverage_for_cv_30", "share_of_haul_watched"), "double"),
    **dict.fromkeys(("rate_first_year", "rate_last_year"), "integer"),
}
OBSERVED_YEARS = """
    analysis, series_id, year,
    sum(hauls) as hauls, sum(positive_hauls) as positive_hauls, sum(effort) as effort, sum(catch) as catch,
    sum(ss_catch + coalesce(positive_hauls * mean_catch ^ 2, 0)) as catch_squares,
    coalesce(bool_and(most_catch = floor(most_catch) and abs(catch - round(catch)) < 1e-6), true) as is_count
"""
FLEET_YEARS = """
    analysis, year as fleet_year, sum(fleet_effort) as fleet_effort,
    if(count(fleet_hauls) = count(*), sum(fleet_hauls), null)::double as fleet_hauls
"""
WATCHED = "analysis, series_id, weighted_avg(watched_share, rate_hauls) as share_of_haul_watched"


def model(dbt: Any, session: Any) -> Any:
    [(has_weights,)] = dbt.source("study", "settings").select("has_weights").fetchall()
    fleet = dbt.ref("int_fleet_strata").aggregate(FLEET_YEARS).filter("fleet_effort > 0").df()
    last_years = fleet.sort_values("fleet_year").drop_duplicates("analysis", keep="last")
    # The formulas are for hauls drawn with equal chance, and know nothing of a share of unidentified catch.
    series = dbt.ref("int_series").filter("len(unidentified) = 0").df().merge(last_years, on="analysis")
    years = dbt.ref("int_cells").aggregate(OBSERVED_YEARS).df().merge(series[SERIES], on=SERIES)
    if has_weights or years.empty:
        return stack(session, COLUMNS, {}).select(*COLUMNS)
    watched = dbt.ref("fit_design").filter("watched_share is not null").aggregate(WATCHED).df()
    fisheries = recent_rates(years, dbt.ref("int_trip_sums").df()).merge(series, on=SERIES)
    fisheries = fisheries.merge(watched, on=SERIES, how="left")
    subsampled = dbt.ref("int_subsampled_strata").df()
    fisheries["is_raised"] = fisheries["analysis"].isin(subsampled["analysis"])
    return stack(session, COLUMNS, {"plan": plan_coverage(fisheries)[list(COLUMNS)]}).select(*COLUMNS)
