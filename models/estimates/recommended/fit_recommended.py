from typing import Any

from bycatch.methods.recommended.fit import fit_recommended
from bycatch.methods.recommended.inputs import Tables
from bycatch.warehouse.kept_fits import fit_or_reuse, of_analyses
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    tables = Tables(
        series=dbt.ref("int_series"),
        strata=dbt.ref("int_strata"),
        fleet=dbt.ref("int_fleet_strata"),
        trips=dbt.ref("int_trips"),
        # Its sums of rates are not used, and their last digits could cause a needless refit.
        catch=dbt.ref("int_trip_catch").project("* exclude (rate_sum, mean_log_rate, ss_log_rate)"),
    )
    study, analyses = study_in(dbt.ref("study_file")), dbt.source("study", "analyses")
    parts = dbt.ref("int_fleet_parts")
    return fit_or_reuse(
        session,
        study,
        "recommended",
        [*vars(tables).values(), parts],
        lambda names: fit_recommended(session, study, of_analyses(analyses, names), tables, parts),
    )
