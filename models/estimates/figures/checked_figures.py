"""Checks every method's figures, and makes the yearly rows that are published."""

from typing import Any

from bycatch.checks.figures.check import COLUMNS, check_figures
from bycatch.checks.figures.doubts import with_partial_years
from bycatch.checks.figures.tables import RESULTS
from bycatch.findings import Finding
from bycatch.warehouse.fits import SqlTables
from bycatch.warehouse.results import stack, study_in


def model(dbt: Any, session: Any) -> Any:
    study, results, cells = study_in(dbt.ref("study_file")), dbt.ref("est_results"), dbt.ref("int_cells")
    if not (study and study.analyses):
        return stack(session, COLUMNS, {})
    analyses, uses = dbt.source("study", "analyses"), dbt.ref("int_analysis_cells")
    tables = {
        "series": dbt.ref("int_series"),
        "strata": dbt.ref("int_strata"),
        "cells": cells,
        "counted_catch": dbt.ref("int_counted_catch"),
        "fleet_strata": dbt.ref("int_fleet_strata"),
        "trip_sums": dbt.ref("int_trip_sums"),
        "grid": dbt.ref("stg_grid").project("area"),
        "haul_places": dbt.ref("stg_hauls")
        .project('haul_number, file, "row", haul_id')
        .join(cells, "haul_number = most_catch_haul", "semi"),
        "sampled_strata": uses.filter("input = 'hauls' and status = 'used'").aggregate(
            "analysis, year, stratum_id"
        ),
        "fleet_years": uses.filter("input = 'fleet' and status != 'filtered' and year is not null").aggregate(
            "analysis, year, sum(if(status = 'used', 0, effort * year_multiplier)) as effort_left_out"
        ),
        "replaced_years": dbt.source("study", "replaced_years"),
        "scaled": analyses.filter("kind = 'derived'").project(
            "analysis, scaled_from, scaled_by, species as kept_species"
        ),
    }
    returned = {
        name: results.filter(f"result = '{name}'")
        .select(*{"analysis", *columns.split()} & set(results.columns))
        .df()
        for name, columns in RESULTS.items()
    }
    warnings = [
        Finding(
            "warning", check, "", analysis=analysis, species=species, disposition=disposition, years=years
        )
        for check, analysis, species, disposition, years in dbt.ref("est_warnings").fetchall()
    ]
    partial = dbt.ref("input_patterns").filter("result = 'partial_years'").select("input, year").df()
    checked = check_figures(study, SqlTables(tables), returned, with_partial_years(study, warnings, partial))
    return stack(session, COLUMNS, checked.results, checked.findings)
