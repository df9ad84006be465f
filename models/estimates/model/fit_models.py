from typing import Any

from bycatch.methods.model.columns import COLUMNS
from bycatch.methods.model.fit import fit
from bycatch.warehouse.fits import fit_family


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    tables = {
        "series": dbt.ref("int_series"),
        "model_hauls": dbt.ref("int_model_hauls"),
        "analysis_catch": dbt.ref("int_analysis_catch"),
        "model_left_out": dbt.ref("int_model_left_out"),
        "model_fleet": dbt.ref("int_model_fleet"),
        "model_fleet_cells": dbt.ref("int_model_fleet_cells"),
        "fleet_strata": dbt.ref("int_fleet_strata"),
        "fleet_parts": dbt.ref("int_fleet_parts"),
        "model_grid": dbt.ref("int_model_grid"),
    }
    return fit_family(session, dbt.ref("study_file"), "model", fit, COLUMNS, **tables)
