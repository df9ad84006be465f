from typing import Any

from bycatch.checks.inputs.repeated_rows import repeated_rows


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_files")
    return repeated_rows(session, {"catch": dbt.source("raw", "catch"), "fleet": dbt.source("raw", "fleet")})
