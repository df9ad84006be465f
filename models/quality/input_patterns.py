from typing import Any

from bycatch.checks.inputs.warehouse import check_warehouse
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    # The checks query these by name, and the models that they are made from.
    dbt.ref("stg_catch")
    dbt.ref("stg_grid")
    dbt.ref("int_fleet_strata")
    dbt.ref("needed_cells")
    return check_warehouse(session, study_in(dbt.ref("study_file")))
