"""The checks that catch a wrong figure in well-formed input, for a build and the library alike.

They read data frames, through `tables.Inputs`. Only `warehouse` and `unnamed_pairs` query DuckDB. The checks
of files, ids, spellings and single values are SQL, in `models/quality`.
"""

import pandas as pd

from bycatch.checks.inputs.absences import species_findings
from bycatch.checks.inputs.covariates import covariate_findings
from bycatch.checks.inputs.effort import effort_findings
from bycatch.checks.inputs.fleet import fleet_findings
from bycatch.checks.inputs.pair_tows import pair_findings
from bycatch.checks.inputs.partial_years import partial_year_findings, partial_years
from bycatch.checks.inputs.repeated_rows import duplicate_findings
from bycatch.checks.inputs.tables import Inputs
from bycatch.checks.inputs.whole_amounts import whole_amount_findings
from bycatch.fitting import Fitted
from bycatch.study.schema import Study

__all__ = ["Inputs", "check_inputs"]


def check_inputs(study: Study, inputs: Inputs) -> Fitted:
    """The findings, some of which may be errors, and the result `partial_years`, with `input` and `year`."""
    checks = [
        *(covariate_findings, duplicate_findings, effort_findings, fleet_findings),
        *(pair_findings, species_findings, whole_amount_findings),
    ]
    if study.positions:
        # Any other study need not wait for scipy to load.
        from bycatch.checks.inputs.grid import grid_findings
        from bycatch.checks.inputs.positions import position_findings

        checks += [grid_findings, position_findings]
    findings = [finding for check in checks for finding in check(study, inputs)]
    partial = partial_years(study, inputs)
    findings += partial_year_findings(study, inputs, partial)
    return Fitted({"partial_years": pd.DataFrame(partial, columns=["input", "year"])}, findings)
