"""Lays a search and its chosen model out as the rows of the `model_` marts."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from bycatch.methods.model.defaults import SEED
from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import natural_order
from bycatch.stats.model.data import YEAR
from bycatch.stats.model.diagnostics import FitTest, fitted_catch, residual_tests
from bycatch.stats.model.effects import Effect, effects
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.parameters import parameters
from bycatch.stats.model.selection import Choice

MOST_QUANTILES = 200
FIGURES = ("family", "log_likelihood", "parameters", "aic", "bic", "cross_validation")


def trials(choice: Choice, *, is_used: bool) -> pd.DataFrame:
    return pd.DataFrame(
        {name: getattr(trial, name) for name in FIGURES}
        | {"terms": trial.formula.text, "selected": is_used and trial is choice.chosen}
        | {"converged": not trial.failure, "failure": trial.failure and str(trial.failure)}
        for trial in choice.trials
    )


def results(
    analysis: AnalysisData, model: FittedModel, found: dict[str, pd.DataFrame]
) -> tuple[dict[str, pd.DataFrame], list[FitTest]]:
    """The `found` results with the model's diagnostics added, and its tests."""
    residuals, checks = residual_tests(model, np.random.default_rng(SEED))
    hauls, count = model.hauls, min(len(residuals), MOST_QUANTILES)
    # The ends are the residuals that matter most, so the ranks are evenly spaced on the normal scale.
    end = special.ndtri(0.5 / len(residuals))
    ranks = np.unique((special.ndtr(np.linspace(end, -end, count)) * len(residuals)).astype(int))
    probability = (ranks + 0.5) / len(residuals)
    codes, year = np.unique(hauls.rows.year, return_inverse=True)
    observed, fitted = (hauls.sum_by(year, each) for each in (hauls.catch, fitted_catch(model)))
    years = pd.DataFrame({"year": analysis.years[codes], "observed_catch": observed, "fitted_catch": fitted})
    quantiles = pd.DataFrame({"probability": probability, "theoretical": special.ndtri(probability)})
    described = {
        "model_year": years.merge(found.get("model_year", years[["year"]]), how="outer"),
        "test": pd.DataFrame(checks),
        "residual": quantiles.assign(observed=residuals[ranks]),
    }
    by_part = defaultdict(list)
    for part in model.parts:
        estimates = pd.DataFrame(parameters(model, part, analysis.labels))
        by_part["parameter"].append(estimates.assign(part=part.name))
        for effect in effects(model, part):
            for name, frame in _effect(analysis, effect):
                by_part[name].append(frame.assign(part=part.name))
    return found | described | {name: pd.concat(frames) for name, frames in by_part.items()}, checks


def _effect(analysis: AnalysisData, effect: Effect) -> Iterator[tuple[str, pd.DataFrame]]:
    at, rules = effect.at, analysis.study.covariate_rules
    values = {
        name: np.exp(at.values[name]) if rules[name].log else at.values[name]
        for name in effect.variables
        if name in at.values
    }
    along = values.popitem()[1] if values else np.nan
    words = [
        [analysis.labels[name][code] for code in at.codes[name]]
        for name in effect.variables
        if name in at.codes
    ]
    order = sorted(range(len(at)), key=lambda row: [natural_order(own[row]) for own in words])
    words += [[f"{name} {value:.6g}" for value in own] for name, own in values.items()]
    if len(at):
        bounds = {
            name: np.exp(effect.estimate + z * effect.se)
            for name, z in (("effect", 0), ("ci_lower", -1.96), ("ci_upper", 1.96))
        }
        levels = list(map(", ".join, zip(*words, strict=True))) or None
        rows = pd.DataFrame({"term": effect.name, "level": levels, "value": along, **bounds})
        yield "effect", rows.iloc[order]
    if YEAR not in effect.variables:
        years = pd.DataFrame({"year": analysis.years, "influence": np.exp(effect.by_year)})
        yield "influence", years.dropna().assign(term=effect.name)
