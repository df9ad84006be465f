"""Validates study.yml and lands it as the `study` source."""

from pathlib import Path
from typing import Any

from bycatch.warehouse.study_tables import land_study


def model(dbt: Any, session: Any) -> Any:
    [(location,)] = session.sql("select getvariable('study')").fetchall()
    return land_study(session, Path(location))
