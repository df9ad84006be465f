"""Fits every series of every `model` and `model_index`, and stacks the results for their marts."""

from concurrent.futures import FIRST_COMPLETED, Future, wait

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.methods.model.keys import ModelAnalysis, ModelIndexAnalysis
from bycatch.methods.model.tables import COLUMNS, Tables
from bycatch.study.schema import Study
from bycatch.warehouse.results import stack


def fit_models(session: DuckDBPyConnection, study: Study | None, tables: Tables) -> DuckDBPyRelation:
    analyses = study.analyses if study else {}
    wanted = {
        name: keys for name, keys in analyses.items() if isinstance(keys, ModelAnalysis | ModelIndexAnalysis)
    }
    if not (study and wanted):
        return stack(session, COLUMNS, {})
    # A study without a model does not wait for scipy to load.
    from bycatch.methods.model.cores import Cores
    from bycatch.methods.model.inputs import Analysis, Series
    from bycatch.methods.model.series import Fitted, fit_series

    series = dict(tables.series.aggregate("analysis, count(*)").fetchall())
    rows = [count for _, count in tables.hauls.aggregate("analysis, count(*)").fetchall()]
    fits = sum(
        series.get(name, 0) * keys.models_to_try for name, keys in wanted.items() if not keys.has_space
    )
    with_fields = sum(series.get(name, 0) for name, keys in wanted.items() if keys.has_space)
    started: list[Future[Fitted]] = []
    with Cores(fits, max(rows, default=0), with_fields) as cores:

        def fit(analysis: Analysis, own: Series) -> Fitted:
            if not analysis.keys.has_space:
                return fit_series(analysis, own, cores.map)
            fitted = cores.workers.call(fit_series, analysis, own)
            cores.count_a_fit()
            return fitted

        for place, (name, keys) in enumerate(wanted.items(), start=1):
            # An analysis is read only when a core is free for it, since its logbook may be large.
            while len(running := [each for each in started if not each.done()]) >= cores.count:
                wait(running, return_when=FIRST_COMPLETED)
            cores.doing = f"{name}, analysis {place} of {len(wanted)}"
            analysis = Analysis(study, name, keys, tables)
            if keys.kind == "index" or (analysis.fleet and len(analysis.fleet.cells)):
                started += [cores.series.submit(fit, analysis, own) for own in analysis.series]
        finished = [each.result() for each in started]
    frames: dict[str, list[pd.DataFrame]] = {}
    for fitted in finished:
        for result, frame in fitted.results.items():
            frames.setdefault(result, []).append(frame)
    findings = [finding for fitted in finished for finding in fitted.findings]
    results = {result: pd.concat(each) for result, each in frames.items()}
    return stack(session, COLUMNS, results, dict.fromkeys(findings))
