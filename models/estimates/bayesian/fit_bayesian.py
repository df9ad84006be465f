from typing import Any

from bycatch.methods.bayesian.fit import COLUMNS, fit
from bycatch.warehouse.fits import fit_family


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    hauls = dbt.ref("int_bayesian_hauls")
    # Only the records that place an error are read, so that an edit to any other causes no needless refit.
    not_whole = hauls.filter("catch % 1 != 0").project("analysis, first_haul as haul_number").distinct()
    records = dbt.ref("stg_catch").filter("amount != round(amount)")
    tables = {
        "series": dbt.ref("int_series"),
        "strata": dbt.ref("int_strata"),
        "bayesian_hauls": hauls,
        "bayesian_fleet": dbt.ref("int_bayesian_fleet"),
        "fractional_catch": not_whole.join(records, "haul_number"),
        "trip_sums": dbt.ref("int_trip_sums"),
        "fleet_parts": dbt.ref("int_fleet_parts"),
    }
    return fit_family(session, dbt.ref("study_file"), "bayesian", fit, COLUMNS, **tables)
