from typing import Any

from bycatch.methods.bayesian.fit import fit_bayesian
from bycatch.methods.bayesian.inputs import Inputs
from bycatch.warehouse.kept_fits import fit_or_reuse
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    clustering = dbt.ref("int_clustering").project("* exclude (cells)")
    inputs = Inputs(
        series=dbt.ref("int_series").join(clustering, "analysis, series_id", how="left"),
        strata=dbt.ref("int_strata"),
        hauls=dbt.ref("int_bayesian_hauls"),
        fleet=dbt.ref("int_bayesian_fleet"),
        catch_records=dbt.ref("stg_catch"),
    )
    study, parts = study_in(dbt.ref("study_file")), dbt.ref("int_fleet_parts")
    # The catch records only place an error, and a fit with an error is not kept.
    read = [*(table for table in inputs if table is not inputs.catch_records), parts]
    return fit_or_reuse(
        session, study, "bayesian", read, lambda names: fit_bayesian(session, study, inputs, parts, names)
    )
