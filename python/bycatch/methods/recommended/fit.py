"""Fits every series of every recommended analysis, and returns the years, strata and findings."""

import logging
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.findings import Finding
from bycatch.methods.recommended import totals
from bycatch.methods.recommended.findings import (
    MOST_EFFECTS,
    coverage_findings,
    fit_findings,
    no_hauls,
    too_large,
)
from bycatch.methods.recommended.inputs import Analysis, Series, Tables
from bycatch.methods.recommended.keys import WORKER_MODULE
from bycatch.stats.recommended.inputs import Legs
from bycatch.stats.recommended.results import Year
from bycatch.stats.workers import CORES_FOR_FITS, Workers
from bycatch.study.schema import Study
from bycatch.totals.draws import Asked
from bycatch.warehouse.results import BYCATCH_COLUMNS, stack

SECONDS_BETWEEN_REPORTS = 10


@dataclass(frozen=True)
class Fitted:
    findings: list[Finding]
    results: dict[str, pd.DataFrame] = field(default_factory=dict)


def fit_recommended(
    session: DuckDBPyConnection,
    study: Study | None,
    analyses: DuckDBPyRelation,
    tables: Tables,
    fleet_parts: DuckDBPyRelation,
) -> DuckDBPyRelation:
    wanted = analyses.filter("method = 'recommended' and uses_fleet").order("position").project("analysis")
    names = [name for (name,) in wanted.fetchall()]
    fits = _fit_all(study, names, tables, fleet_parts) if study and names else []
    frames = [fit.results for fit in fits if fit.results]
    kinds = dict.fromkeys(kind for each in frames for kind in each)
    results = {kind: pd.concat([each[kind] for each in frames if kind in each]) for kind in kinds}
    findings = dict.fromkeys(finding for fit in fits for finding in fit.findings)
    return stack(session, BYCATCH_COLUMNS, results, findings)


def _fit_all(study: Study, names: list[str], tables: Tables, fleet_parts: DuckDBPyRelation) -> list[Fitted]:
    read = ((Analysis(name, tables), Asked(study, name, fleet_parts)) for name in names)
    pool = ThreadPoolExecutor(CORES_FOR_FITS)
    try:
        with Workers(CORES_FOR_FITS, WORKER_MODULE) as workers:
            return _collect(
                [
                    pool.submit(_fit, workers, one, series, asked)
                    for one, asked in read
                    if one.fleet_cells.size
                    for series in one.series
                ]
            )
    finally:
        pool.shutdown(cancel_futures=True)


def _collect(jobs: list[Future[Fitted]]) -> list[Fitted]:
    fits, reported = [], time.monotonic()
    for job in jobs:
        fits.append(job.result())
        if time.monotonic() - reported > SECONDS_BETWEEN_REPORTS:
            logging.getLogger("bycatch").info(
                "Recommended method: fitted %d of %d series", len(fits), len(jobs)
            )
            reported = time.monotonic()
    return fits


def _fit(workers: Workers, analysis: Analysis, series: Series, asked: Asked) -> Fitted:
    if sum(analysis.shape) > MOST_EFFECTS:
        return Fitted([too_large(analysis)])
    legs = analysis.legs(series)
    if not len(legs.cell):
        return Fitted([no_hauls(analysis, series)])
    splits = totals.splits(analysis, asked) if asked else ()
    bycatch = workers.call(f"{WORKER_MODULE}:estimate", analysis.fleet, legs, splits)
    keys = {"analysis": analysis.name, "series_id": series.series_id}
    results = {
        "annual": _annual(analysis, bycatch.years),
        "stratum": _strata(analysis, legs, bycatch.years),
        **(totals.results(analysis, asked, bycatch, legs.mean_catch) if asked else {}),
    }
    return Fitted(
        [*coverage_findings(analysis, series, legs), *fit_findings(analysis, series, bycatch.diagnostics)],
        {name: frame.assign(**keys) for name, frame in results.items()},
    )


def _annual(analysis: Analysis, years: list[Year]) -> pd.DataFrame:
    rows = [(year.estimate, year.se, year.lower, year.upper) for year in years]
    annual = pd.DataFrame(rows, columns=["estimate", "se", "ci_lower", "ci_upper"]).assign(
        year=analysis.years
    )
    return annual[annual.year.isin(analysis.fleet_rows.year)]


def _strata(analysis: Analysis, legs: Legs, years: list[Year]) -> pd.DataFrame:
    cells, rows = analysis.fleet_cells, analysis.fleet_rows
    catch = np.concatenate([year.stratum_estimate for year in years])[cells]
    se = np.concatenate([year.stratum_se for year in years])[cells]
    lower = np.concatenate([year.stratum_lower for year in years])[cells]
    upper = np.concatenate([year.stratum_upper for year in years])[cells]
    effort = rows.fleet_effort.where(rows.fleet_effort > 0)
    return rows[["year", "stratum_id"]].assign(
        estimate=catch,
        se=se,
        rate=catch / effort,
        rate_se=se / effort,
        rate_lower=lower / effort,
        rate_upper=upper / effort,
        rate_source=np.where(legs.cell_effort.flat[cells] > 0, "model", "model: no hauls"),
    )
