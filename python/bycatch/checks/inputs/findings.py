"""Gathers the checks of patterns."""

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.checks.inputs.measures import measure_findings
from bycatch.checks.inputs.pair_tows import pair_findings
from bycatch.checks.inputs.whole_amounts import whole_amount_findings
from bycatch.findings import Finding
from bycatch.inputs.landing.catch_units import listed_twice_findings
from bycatch.study.schema import Study
from bycatch.warehouse.results import stack


def pattern_findings(session: DuckDBPyConnection, study: Study | None) -> DuckDBPyRelation:
    findings: list[Finding] = []
    if study:
        for check in (measure_findings, pair_findings, listed_twice_findings, whole_amount_findings):
            findings += check(session, study)
    if study and study.grid:
        # Any other study need not wait for scipy to load.
        from bycatch.checks.inputs.grid import grid_findings

        findings += grid_findings(session, study)
    return stack(session, {}, {}, findings)
