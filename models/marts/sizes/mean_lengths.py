from typing import Any

from bycatch.stats.mean_sizes import means_by_trips
from bycatch.warehouse.results import stack

KEYS = ["species", "year", "sex", "factor", "level"]
COLUMNS = {
    **{"species": "varchar", "year": "integer", "sex": "varchar", "factor": "varchar", "level": "varchar"},
    "measured": "bigint",
    **dict.fromkeys(("mean_length", "sd", "se", "mean_weight", "trip_se"), "double"),
    **dict.fromkeys(("trips", "vessels"), "bigint"),
}


def model(dbt: Any, session: Any) -> Any:
    animals = dbt.ref("int_measured_animals").select("*, unnest(sex_groups) as sex")
    animals = animals.select("*, unnest(level_groups, recursive := true)").filter("level is not null")
    group = ", ".join(KEYS)
    trips = animals.aggregate(
        f"{group}, count(*) as measured, avg(length) as mean, var_pop(length) as variance", f"{group}, trip"
    )
    others = animals.aggregate(
        f"{group}, avg(weight) as mean_weight, nullif(count(distinct vessel_id), 0) as vessels", group
    )
    means = means_by_trips(trips.df(), KEYS).rename(columns={"mean": "mean_length"})
    means = means.merge(others.df(), on=KEYS)
    return stack(session, COLUMNS, {"mean": means}).select(*COLUMNS).order(group)
