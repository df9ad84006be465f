import re
from typing import Any

import numpy as np

from bycatch.stats.mean_sizes import in_weight, mean_weights, means_by_trips
from bycatch.warehouse.results import stack, study_in

KEYS = ["analysis", "species", "disposition", "year"]
COLUMNS = {
    **{"analysis": "varchar", "species": "varchar", "disposition": "varchar", "year": "integer"},
    **dict.fromkeys(("estimate", "se", "cv", "ci_lower", "ci_upper", "log_se"), "double"),
    "weight_unit": "varchar",
    **dict.fromkeys(("animals", "mean_weight", "mean_weight_se"), "double"),
    **{"measured": "bigint", "effort_share_estimated": "double", "replaced": "boolean", "status": "varchar"},
}
WEIGHT_UNITS = r"\b(kgs?|kilo(gram)?(me)?s?|g|gram(me)?s?|lbs?|pounds?|m?t|ton(ne)?s?)\b"


def model(dbt: Any, session: Any) -> Any:
    study, trips = study_in(dbt.ref("study_file")), dbt.ref("est_trip_weights").df()
    if trips.empty:
        return stack(session, COLUMNS, {}).select(*COLUMNS)
    means = mean_weights(means_by_trips(trips, [*KEYS, "member", "catch"]), KEYS)
    numbers = means.merge(dbt.ref("annual_bycatch").df(), on=KEYS)
    is_weight = bool(re.search(WEIGHT_UNITS, study.catch_unit.lower(), re.ASCII))
    weights = in_weight(numbers.assign(animals=np.nan if is_weight else numbers["estimate"]))
    # The first that holds is the status.
    statuses = {
        "catch_is_weight": is_weight,
        "no_bycatch_estimate": weights["animals"].isna(),
        "no_sizes": weights["estimate"].isna(),
        "no_bycatch": weights["animals"] == 0,
        "one_trip": weights["mean_weight_se"].isna(),
        "sizes_of_all_dispositions": weights["disposition"] != "all",
    }
    weights["status"] = np.select(list(statuses.values()), list(statuses), "ok")
    weights["weight_unit"] = study.sizes.weight_unit
    return stack(session, COLUMNS, {"weight": weights[list(COLUMNS)]}).select(*COLUMNS).order(", ".join(KEYS))
