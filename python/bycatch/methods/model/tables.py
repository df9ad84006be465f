"""The tables that `fit_models` reads and writes."""

from dataclasses import dataclass

from duckdb import DuckDBPyRelation

from bycatch.warehouse.results import BYCATCH_COLUMNS


@dataclass(frozen=True)
class Tables:
    series: DuckDBPyRelation
    cells: DuckDBPyRelation
    hauls: DuckDBPyRelation
    catch: DuckDBPyRelation
    left_out: DuckDBPyRelation
    fleet: DuckDBPyRelation
    strata: DuckDBPyRelation
    parts: DuckDBPyRelation
    grid: DuckDBPyRelation


COLUMNS = {
    **BYCATCH_COLUMNS,
    **dict.fromkeys(("species", "disposition", "method", "status", "model", "family", "terms"), "varchar"),
    **dict.fromkeys(("failure", "part", "parameter", "term", "test"), "varchar"),
    **dict.fromkeys(("place", "parameters", "observed_hauls", "positive_hauls"), "bigint"),
    **dict.fromkeys(("converged", "selected"), "boolean"),
    **dict.fromkeys(
        ("log_likelihood", "aic", "bic", "cross_validation", "scaled_log_se", "nominal"), "double"
    ),
    **dict.fromkeys(("predicted", "predicted_se", "share_extrapolated", "ratio_estimate"), "double"),
    **dict.fromkeys(("observed_catch", "fitted_catch", "observed", "expected", "p_value"), "double"),
    **dict.fromkeys(("probability", "theoretical", "value", "effect", "influence"), "double"),
    **dict.fromkeys(
        ("share_far", "share_moved_by_resolution", "map_north", "map_east", "map_cv", "map_effort"), "double"
    ),
    **dict.fromkeys(("north", "east", "north_se", "east_se", "effort_share", "bycatch_share"), "double"),
    **dict.fromkeys(
        ("effort_closed", "bycatch_avoided", "bycatch_avoided_if_moved", "bycatch_avoided_in_sample"),
        "double",
    ),
}
