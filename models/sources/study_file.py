from pathlib import Path
from typing import Any

from bycatch.methods.registry import METHODS
from bycatch.warehouse.kept_fits import forget_unused_families
from bycatch.warehouse.study_tables import land_study


def model(dbt: Any, session: Any) -> Any:
    [(location,)] = session.sql("select getvariable('study')").fetchall()
    study = land_study(session, Path(location), {name: each.traits for name, each in METHODS.items()})
    forget_unused_families(session)
    return study
