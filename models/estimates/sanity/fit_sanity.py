from typing import Any

from bycatch.checks.figures.sanity import check_figures


def model(dbt: Any, session: Any) -> Any:
    return check_figures(session, dbt.ref("sanity_evidence"))
