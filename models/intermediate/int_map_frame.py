from typing import Any

from bycatch.warehouse.map_frame import map_frame
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    # A table is opened only if it has positions, since a study may lack it.
    staged = {
        "hauls": lambda: dbt.ref("stg_hauls"),
        "fleet": lambda: dbt.ref("stg_fleet"),
        "grid": lambda: dbt.ref("stg_grid"),
    }
    return map_frame(session, study_in(dbt.ref("study_file")), staged)
