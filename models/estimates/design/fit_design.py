from typing import Any

from bycatch.methods.design.fit import COLUMNS, bootstrap, fit
from bycatch.warehouse.fits import SqlTables
from bycatch.warehouse.kept_fits import fit_or_reuse
from bycatch.warehouse.results import stack, study_in


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    study = study_in(dbt.ref("study_file"))
    if not study:
        return stack(session, COLUMNS, {})
    hauls = dbt.ref("int_analysis_cells").filter("input = 'hauls'")
    sums = {
        "series": dbt.ref("int_series"),
        "strata": dbt.ref("int_strata"),
        "cells": dbt.ref("int_cells"),
        "fleet_strata": dbt.ref("int_fleet_strata"),
        "observed_strata": hauls.select("analysis, year, stratum_id").distinct(),
        "subsampled_strata": dbt.ref("int_subsampled_strata"),
        "cluster_cells": dbt.ref("int_cluster_cells"),
        "trips": dbt.ref("int_trips"),
        "trip_catch": dbt.ref("int_trip_catch"),
    }
    others = {
        "haul_places": dbt.ref("stg_hauls").select('haul_number, file, "row", haul_id'),
        "trip_sums": dbt.ref("int_trip_sums"),
        "fleet_parts": dbt.ref("int_fleet_parts"),
        "share_clusters": dbt.ref("int_share_clusters"),
        "shared_cells": dbt.ref("int_shared_cells"),
    }
    tables = SqlTables(sums | others)

    def resample(names: list[str]) -> Any:
        bounds = {"annual": bootstrap(study.only(names), tables.only(names), map)} if names else {}
        return stack(session, COLUMNS, bounds)

    # Only the bootstrap takes longer to fit than its tables take to hash.
    slow = "interval_kind = 'bootstrap' and uses_fleet"
    kept = fit_or_reuse(session, study, "design", sums.values(), resample, slow)
    bootstrapped = kept.select("analysis, series_id, year, ci_lower, ci_upper, degrees_of_freedom").df()
    fitted = fit(study, tables, map, bootstrapped)
    return stack(session, COLUMNS, fitted.results, fitted.findings)
