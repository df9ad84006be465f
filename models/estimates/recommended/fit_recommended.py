from typing import Any

from bycatch.methods.recommended.fit import fit
from bycatch.warehouse.fits import fit_family
from bycatch.warehouse.results import BYCATCH_COLUMNS


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    tables = {
        "series": dbt.ref("int_series"),
        "strata": dbt.ref("int_strata"),
        "fleet_strata": dbt.ref("int_fleet_strata"),
        "trips": dbt.ref("int_trips"),
        # Its sums of rates are not used, and their last digits could cause a needless refit.
        "trip_catch": dbt.ref("int_trip_catch").project("* exclude (rate_sum, mean_log_rate, ss_log_rate)"),
        "fleet_parts": dbt.ref("int_fleet_parts"),
    }
    return fit_family(session, dbt.ref("study_file"), "recommended", fit, BYCATCH_COLUMNS, **tables)
