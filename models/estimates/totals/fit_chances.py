from typing import Any

from bycatch.totals.chances import fit_chances


def model(dbt: Any, session: Any) -> Any:
    return fit_chances(session, dbt.ref("est_totals"))
