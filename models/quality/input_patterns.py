from typing import Any

from bycatch.checks.inputs.findings import pattern_findings
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    # The checks query these by name.
    dbt.ref("stg_catch")
    dbt.ref("stg_grid")
    dbt.ref("stg_later_rows")
    dbt.ref("int_analysis_cells")
    return pattern_findings(session, study_in(dbt.ref("study_file")))
