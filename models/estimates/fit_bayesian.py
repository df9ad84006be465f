"""Fits the analyses whose method is `bayesian`."""

from typing import Any

from bycatch.warehouse.results import BYCATCH_COLUMNS, stack


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    return stack(session, BYCATCH_COLUMNS, {})
