"""Lays a search and its chosen model out as the rows of the `model_` marts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import natural_order
from bycatch.stats.arrays import sum_by
from bycatch.stats.model.data import YEAR
from bycatch.stats.model.diagnostics import FitTest, examine, fitted_catch
from bycatch.stats.model.effects import Effect, effects
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.parameters import parameters
from bycatch.stats.model.selection import Choice

MOST_QUANTILES = 200
FIGURES = ("family", "log_likelihood", "parameters", "aic", "bic", "cross_validation")


def trials(choice: Choice, *, is_used: bool) -> pd.DataFrame:
    return pd.DataFrame(
        {name: getattr(trial, name) for name in FIGURES}
        | {
            "terms": trial.formula.text,
            "converged": not trial.failure,
            "selected": is_used and trial is choice.chosen,
        }
        | {"failure": trial.failure and str(trial.failure)}
        for trial in choice.trials
    )


def results(
    analysis: AnalysisData, model: FittedModel, found: dict[str, pd.DataFrame], seed: int
) -> tuple[dict[str, pd.DataFrame], list[FitTest]]:
    """The results that were `found`, with those that describe the model."""
    residuals, checks = examine(model, np.random.default_rng(seed))
    hauls, count = model.hauls, min(len(residuals), MOST_QUANTILES)
    # The ends are the residuals that matter most, so the ranks are evenly spaced on the normal scale.
    end = special.ndtri(0.5 / len(residuals))
    ranks = np.unique((special.ndtr(np.linspace(end, -end, count)) * len(residuals)).astype(int))
    probability = (ranks + 0.5) / len(residuals)
    codes, year = np.unique(hauls.rows.codes[YEAR], return_inverse=True)
    seen = {"observed_catch": hauls.catch, "fitted_catch": fitted_catch(model)}
    years = pd.DataFrame(
        {"year": analysis.years[codes]}
        | {name: sum_by(year, hauls.count * each) for name, each in seen.items()}
    )
    described = {
        "model_year": years.merge(found.get("model_year", years[["year"]]), how="outer"),
        "test": pd.DataFrame(checks),
        "residual": pd.DataFrame(
            {
                "probability": probability,
                "theoretical": special.ndtri(probability),
                "observed": residuals[ranks],
            }
        ),
    }
    by_part: dict[str, list[pd.DataFrame]] = {}
    for part in model.parts:
        frames = [("parameter", pd.DataFrame(parameters(model, part, analysis.labels)))]
        for name, frame in frames + [
            pair for effect in effects(model, part) for pair in _effect(analysis, effect)
        ]:
            by_part.setdefault(name, []).append(frame.assign(part=part.name))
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
        yield (
            "effect",
            pd.DataFrame({"term": effect.name, "level": levels, "value": along, **bounds}).iloc[order],
        )
    if YEAR not in effect.variables:
        years = pd.DataFrame(
            {"term": effect.name, "year": analysis.years, "influence": np.exp(effect.by_year)}
        )
        yield "influence", years.dropna()
