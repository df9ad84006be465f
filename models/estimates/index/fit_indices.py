from typing import Any

from bycatch.methods.index.fit import COLUMNS, fit
from bycatch.warehouse.fits import fit_family


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    tables = {
        "series": dbt.ref("int_series"),
        "strata": dbt.ref("int_strata"),
        "cells": dbt.ref("int_cells").project("analysis, series_id, year, stratum_id, hauls"),
        "index_sums": dbt.ref("int_index_sums"),
        "trip_sums": dbt.ref("int_trip_sums"),
    }
    return fit_family(session, dbt.ref("study_file"), "index", fit, COLUMNS, **tables)
