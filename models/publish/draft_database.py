"""Starts the database to be published with the cleaned inputs, while other models are still being fitted."""

from pathlib import Path
from typing import Any

from bycatch.publish.database import start_database


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    staged = {
        "stg_hauls": dbt.ref("stg_hauls"),
        "stg_catch": dbt.ref("stg_catch"),
        "stg_fleet": dbt.ref("stg_fleet"),
        "stg_multiplier": dbt.ref("stg_multiplier"),
        "stg_sizes": dbt.ref("stg_sizes"),
    }
    [(path,)] = session.sql("select getvariable('draft_database')").fetchall()
    return start_database(session, staged, dbt.ref("stg_names"), dbt.ref("build_info"), Path(path))
