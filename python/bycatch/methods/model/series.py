"""Takes one series from its hauls to its results. If no model fits, it gets findings and no estimate."""

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.fitting import Fitted, Run
from bycatch.methods.model import defaults, description, index, totals
from bycatch.methods.model.findings.alternatives import alternative_findings
from bycatch.methods.model.findings.confounding import confounding_findings
from bycatch.methods.model.findings.diagnostics import diagnostic_findings
from bycatch.methods.model.findings.fitting import data_findings, model_findings, not_fitted, search_findings
from bycatch.methods.model.inputs import AnalysisData, SeriesData
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.model.data import ModelHauls, Predictors, Targets
from bycatch.stats.model.prediction import predict
from bycatch.stats.model.resolution import choose_with_fields
from bycatch.stats.model.selection import Choice, Search, choose


def fit_series(job: tuple[AnalysisData, SeriesData], run: Run = map) -> Fitted:
    """`run` fits the candidate models."""
    analysis, series = job
    hauls, (results, findings) = series.hauls, _fit(analysis, series, run)
    if analysis.keys.kind == "index" and "index" not in results:
        status = "not_converged" if hauls.catch.any() else "no_positive"
        results["index"] = index.observed_years(analysis, hauls).assign(status=status)
    named = series.names | {"method": analysis.keys.method, "series_id": series.series_id}
    findings = [*data_findings(analysis, hauls), *findings]
    return Fitted(
        {name: frame.assign(**named, place=range(len(frame))) for name, frame in results.items()},
        [series.addressed(each, "For {label} in {analysis}, ") for each in findings],
    )


def _choose(
    analysis: AnalysisData, hauls: ModelHauls, families: list[str], targets: Targets | None, run: Run
) -> Choice:
    keys, formula = analysis.keys, defaults.formula(analysis, hauls)
    # With nothing to predict, the fleet is taken to have the hauls' factors, but other trips and vessels.
    levels = {name: codes for name, codes in hauls.rows.codes.items() if name not in keys.random_ids}
    search = Search(
        hauls,
        analysis.sizes,
        targets.groups if targets else Predictors(levels, {}),
        formula,
        families,
        list(map(tuple, keys.candidates)),
        keys.choose_by,
        tries_without_fields=keys.space == "auto",
        safer_family=next((name for name in keys.safer_families if name in families), None),
    )
    if formula.fields and analysis.places:
        return choose_with_fields(search, analysis.places.sites, keys.space_resolution, run)
    return choose(search, run)


def _fit(
    analysis: AnalysisData, series: SeriesData, run: Run
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    hauls, is_index = series.hauls, analysis.keys.kind == "index"
    families = defaults.families(analysis, hauls)
    if analysis.ids_missing or not (families and hauls.catch.any()):
        return {}, []
    fleet = analysis.logbook.targets if analysis.logbook else None
    targets = index.standard_rows(analysis, hauls) if is_index else fleet
    choice = _choose(analysis, hauls, families, targets, run)
    results, findings = dict[str, pd.DataFrame](), list(search_findings(analysis, choice))
    if model := choice.model:
        try:
            with np.errstate(all="ignore"):
                predicted, notes = dict[str, pd.DataFrame](), list[Finding]()
                if targets:
                    lay_out = index.results if is_index else totals.results
                    predicted, notes = lay_out(analysis, series, predict(model, targets), choice.coarser)
                results, tests = description.results(analysis, model, predicted)
                if targets and choice.alternatives:
                    notes += alternative_findings(analysis, [model, *choice.alternatives], targets, results)
            findings += confounding_findings(analysis, model, results.get("index"))
            findings += model_findings(analysis, model)
            findings += [*diagnostic_findings(analysis, model, tests), *notes]
        except NoFit as failure:
            findings.append(not_fitted(analysis, failure))
        except np.linalg.LinAlgError:
            findings.append(not_fitted(analysis, NoFit("the hauls put no bound on its predictions")))
    return results | {"fit": description.trials(choice, is_used=bool(results))}, findings
