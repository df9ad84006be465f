from typing import Any

from bycatch.checks.inputs.partial_years import partial_years
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_files")
    dbt.ref("stg_names")
    return partial_years(session, study_in(dbt.ref("study_file")))
