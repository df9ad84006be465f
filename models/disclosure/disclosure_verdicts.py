from typing import Any

from bycatch.disclosure.verdicts import judge


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    claims = [dbt.ref("haul_claims"), dbt.ref("size_claims")]
    return judge(session, dbt.source("study", "settings"), dbt.ref("disclosure_atoms"), claims)
