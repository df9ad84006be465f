"""Takes one series from its hauls to its results. One that fails has findings and no number."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.methods.model import bycatch, defaults, described, findings, index
from bycatch.methods.model.confounding import of_design
from bycatch.methods.model.inputs import Analysis, Series
from bycatch.methods.model.rivals import of_rivals
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.model.data import Hauls, Targets
from bycatch.stats.model.resolution import choose_with_fields
from bycatch.stats.model.selection import Search, choose

SEED = 1

Run = Callable[..., Iterable[Any]]


@dataclass
class Fitted:
    findings: list[Finding] = field(default_factory=list)
    results: dict[str, pd.DataFrame] = field(default_factory=dict)


def fit_series(analysis: Analysis, series: Series, run: Run = map) -> Fitted:
    observed = analysis.observed(series)
    hauls, is_index = observed.hauls, analysis.keys.kind == "index"
    target = index.Reference(analysis, hauls) if is_index else bycatch.Logbook(analysis, observed)
    results, said = _fit(analysis, hauls, target, run)
    if isinstance(target, index.Reference) and "index" not in results:
        results["index"] = target.observed.assign(
            status="not_converged" if hauls.catch.any() else "no_positive"
        )
    named = {"analysis": analysis.name, "method": analysis.keys.method, **series._asdict()}
    del named["unrecorded_years"]
    return Fitted(
        [findings.addressed(analysis, series, each) for each in (*findings.of_hauls(analysis, hauls), *said)],
        {name: frame.assign(**named, place=range(len(frame))) for name, frame in results.items()},
    )


def _targets(analysis: Analysis, target: index.Reference | bycatch.Logbook) -> Targets:
    if isinstance(target, index.Reference):
        return target.targets
    assert analysis.fleet
    return analysis.fleet.targets


def _fit(
    analysis: Analysis, hauls: Hauls, target: index.Reference | bycatch.Logbook, run: Run
) -> tuple[dict[str, pd.DataFrame], list[findings.Said]]:
    keys, families = analysis.keys, defaults.families(analysis, hauls)
    if analysis.ids_missing or not (families and hauls.catch.any()):
        return {}, []
    formula, candidates = defaults.formula(analysis, hauls), list(map(tuple, keys.candidates))
    search = Search(
        hauls,
        analysis.sizes,
        target.groups,
        formula,
        families,
        candidates,
        keys.choose_by,
        doubts_fields=keys.space == "auto",
        safer_family=next((name for name in keys.safer_families if name in families), None),
    )
    if formula.fields and analysis.places:
        choice, coarser = choose_with_fields(search, analysis.places.sites, keys.space_resolution, run)
    else:
        choice, coarser = choose(search, run), None
    results, said = dict[str, pd.DataFrame](), list(findings.of_search(analysis, choice))
    if model := choice.model:
        try:
            with np.errstate(all="ignore"):
                found, notes = target.results(model, coarser, SEED)
                results, checks = described.results(analysis, model, found, SEED)
                notes += of_rivals(analysis, model, choice.rivals, _targets(analysis, target), results)
            said += of_design(analysis, model, results.get("index"))
            said += [*findings.of_model(analysis, model, checks), *notes]
        except NoFit as failure:
            said.append(findings.not_fitted(analysis, failure))
        except np.linalg.LinAlgError:
            said.append(findings.not_fitted(analysis, NoFit("the hauls put no bound on its predictions")))
    return results | {"fit": described.trials(choice, is_used=bool(results))}, said
