from dataclasses import asdict
from typing import Any

import pandas as pd

from bycatch.warehouse.results import stack

KEYS = ["species", "sex", "factor", "level"]
COLUMNS = {
    **dict.fromkeys(KEYS, "varchar"),
    "measured": "bigint",
    **dict.fromkeys(("years", "first_year", "last_year"), "integer"),
    **dict.fromkeys(("slope", "se", "ci_lower", "ci_upper", "p_value"), "double"),
    **dict.fromkeys(("intercept", "r_squared", "ols_se", "ols_p_value"), "double"),
}


def model(dbt: Any, session: Any) -> Any:
    groups = dbt.ref("mean_lengths").order("year").df().groupby(KEYS)
    trends = pd.DataFrame([dict(zip(KEYS, keys, strict=True)) | _trend(years) for keys, years in groups])
    return stack(session, COLUMNS, {"trend": trends}).select(*COLUMNS)


def _trend(years: pd.DataFrame) -> dict[str, Any]:
    # A study without sizes does not wait for scipy to load.
    from bycatch.stats.sizes import length_trend

    trend = length_trend(*(years[name].to_numpy(float) for name in ("year", "measured", "mean_length", "sd")))
    span = {"years": len(years), "first_year": years["year"].min(), "last_year": years["year"].max()}
    return {"measured": years["measured"].sum(), **span, **asdict(trend)}
