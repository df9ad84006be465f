"""Fits the abundance indices."""

from typing import Any

from bycatch.warehouse.results import stack


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    return stack(session, {}, {})
