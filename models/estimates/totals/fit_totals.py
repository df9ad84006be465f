from typing import Any

import pandas as pd

from bycatch.totals.dispositions import COLUMNS, add_dispositions
from bycatch.warehouse.results import stack


def model(dbt: Any, session: Any) -> Any:
    totals = dbt.ref("est_totals").filter("parts is not null")
    query = totals.select("total_id, parts, rates, is_bounded, limit_value").sql_query()
    # The draws are many, so the rows are read one at a time.
    rows = [
        (total_id, *add_dispositions(*row)) for total_id, *row in iter(session.execute(query).fetchone, None)
    ]
    return stack(session, COLUMNS, {"total": pd.DataFrame(rows, columns=list(COLUMNS), dtype=float)})
