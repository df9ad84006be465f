from pathlib import Path
from typing import Any

from bycatch.inputs.landing.raw_schema import land_inputs
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    study = study_in(dbt.ref("study_file"))
    [(location, scratch)] = session.sql("select getvariable('study'), getvariable('scratch')").fetchall()
    return land_inputs(session, study, Path(location), Path(scratch))
