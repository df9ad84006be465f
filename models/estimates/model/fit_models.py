from typing import Any

from bycatch.methods.model.fit import fit_models
from bycatch.methods.model.tables import Tables
from bycatch.warehouse.kept_fits import fit_or_reuse
from bycatch.warehouse.results import study_in


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("input_findings")
    tables = Tables(
        series=dbt.ref("int_series"),
        cells=dbt.ref("int_model_cells"),
        hauls=dbt.ref("int_model_hauls"),
        catch=dbt.ref("int_model_catch"),
        left_out=dbt.ref("int_model_left_out"),
        fleet=dbt.ref("int_model_fleet"),
        strata=dbt.ref("int_fleet_strata"),
        parts=dbt.ref("int_fleet_parts"),
        grid=dbt.ref("int_model_grid"),
    )
    study = study_in(dbt.ref("study_file"))
    return fit_or_reuse(
        session,
        study,
        "model",
        vars(tables).values(),
        lambda names: fit_models(session, study and study.only(names), tables),
    )
