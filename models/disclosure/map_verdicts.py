from typing import Any

from bycatch.disclosure.verdicts import judge_maps


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    return judge_maps(session, dbt.source("study", "settings"), dbt.ref("map_atoms"), dbt.ref("map_claims"))
