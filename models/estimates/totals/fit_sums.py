from functools import partial
from typing import Any

from bycatch.totals.sums import COLUMNS, add_up
from bycatch.warehouse.fits import SqlTables
from bycatch.warehouse.results import stack, study_in


def model(dbt: Any, session: Any) -> Any:
    study, terms = study_in(dbt.ref("study_file")), dbt.ref("est_terms").df()
    hauls = dbt.ref("int_analysis_cells").filter("input = 'hauls'")
    tables = {
        "series": dbt.ref("int_series"),
        "strata": dbt.ref("int_strata"),
        "cells": dbt.ref("int_cells"),
        "fleet_strata": dbt.ref("int_fleet_strata"),
        "observed_strata": hauls.select("analysis, year, stratum_id").distinct(),
        "subsampled_strata": dbt.ref("int_subsampled_strata"),
        "cluster_cells": dbt.ref("int_cluster_cells"),
        "fleet_parts": dbt.ref("int_fleet_parts"),
        "share_clusters": dbt.ref("int_share_clusters"),
        "shared_cells": dbt.ref("int_shared_cells"),
    }
    if not study or terms.empty:
        return stack(session, COLUMNS, {})
    # This imports scipy. It serves the analyses whose sums have a formula, and the rest have draws.
    from bycatch.methods.design.totals import errors_of_sums

    return stack(session, COLUMNS, {"sum": add_up(terms, partial(errors_of_sums, study, SqlTables(tables)))})
