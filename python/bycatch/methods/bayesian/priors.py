"""The priors of a fit: the defaults, the alternatives that test them, and their record in the marts."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bycatch.methods.bayesian import keys
from bycatch.methods.bayesian.series import CountSeries
from bycatch.stats.bayesian.diagnostics import QUANTILES
from bycatch.stats.bayesian.model import ModelPriors, Normal

# docs/bayesian.md gives the reason for each.
MEAN_SD = 1.5
YEAR_SD = 1.2
EFFECT_SD = 1.0
LOG_PRECISION = Normal(1.0, 1.0)

SHIFT = 1.0
WIDENING = 2.0


def resolve(series: CountSeries, written: keys.Priors) -> ModelPriors:
    """What the user wrote, with defaults for the rest."""
    given = written.given()

    def value(term: str, key: str, default: float) -> float:
        return given.get(term, {}).get(key, default)

    hauls = series.grouped[1]
    # Rounded, so that the recorded priors can be pasted into study.yml and give the same draws.
    overall = round(float(np.log(hauls.catch.sum() / np.sum(hauls.effort * hauls.hauls))), 2)
    grand_mean = series.settings.grand_mean
    year = Normal(value("year", "mean", 0.0 if grand_mean else overall), value("year", "sd", YEAR_SD))
    mean = Normal(value("mean", "mean", round(overall - year.mean, 2)), value("mean", "sd", MEAN_SD))
    own, common = written.model_extra or {}, value("effects", "sd", EFFECT_SD)
    return ModelPriors(
        mean=mean if grand_mean else None,
        year=year,
        effect_sds=tuple(own.get(factor, written.effects).sd or common for factor in series.factor_levels),
        log_precision=Normal(
            value("local_precision", "meanlog", LOG_PRECISION.mean),
            value("local_precision", "sdlog", LOG_PRECISION.sd),
        ),
        dispersion=written.dispersion_bounds,
    )


def alternatives(series: CountSeries, priors: ModelPriors) -> dict[str, ModelPriors]:
    """The priors that `prior_sensitivity` asks for, by name."""
    wanted = series.settings.prior_sensitivity
    if isinstance(wanted, dict):
        return {name: resolve(series, series.settings.priors.changed_by(wanted[name])) for name in wanted}
    if not wanted:
        return {}
    return {"lower": _shifted(priors, -SHIFT), "higher": _shifted(priors, SHIFT), "wider": _widened(priors)}


def _shifted(priors: ModelPriors, by: float) -> ModelPriors:
    """As in the paper, move the prior that sets the overall level: the mean's, or else the years'."""
    level = priors.mean or priors.year
    moved = Normal(round(level.mean + by, 10), level.sd)
    return replace(priors, mean=moved) if priors.mean else replace(priors, year=moved)


def _widened(priors: ModelPriors) -> ModelPriors:
    def wider(normal: Normal) -> Normal:
        return Normal(normal.mean, WIDENING * normal.sd)

    return replace(
        priors,
        mean=wider(priors.mean) if priors.mean else None,
        year=wider(priors.year),
        effect_sds=tuple(WIDENING * sd for sd in priors.effect_sds),
        log_precision=wider(priors.log_precision),
    )


def as_text(series: CountSeries, priors: ModelPriors) -> str:
    """JSON that is also a valid `priors` in study.yml."""
    terms: dict[str, Any] = {"mean": vars(priors.mean)} if priors.mean else {}
    terms["year"] = vars(priors.year)
    for factor, sd in zip(series.factor_levels, priors.effect_sds, strict=True):
        # A factor that shares a prior's name can only be reached through `effects`.
        terms["effects" if factor in keys.Priors.model_fields else factor] = {"sd": sd}
    terms["local_precision"] = {"meanlog": priors.log_precision.mean, "sdlog": priors.log_precision.sd}
    terms["dispersion"] = dict(zip(("lower", "upper"), priors.dispersion, strict=True))
    return json.dumps(terms, ensure_ascii=False)


def describe(series: CountSeries, priors: ModelPriors) -> pd.DataFrame:
    """One row for each of `Fit.parameters`, with its prior."""
    rows = [_normal("mean", None, None, priors.mean)] if priors.mean else []
    rows += [_normal("year", None, str(year), priors.year) for year in series.years]
    for (factor, levels), sd in zip(series.factor_levels.items(), priors.effect_sds, strict=True):
        centred = Normal(0, sd * np.sqrt(1 - 1 / len(levels)))
        text = f"normal(0, {sd:g}), less the average of {len(levels)}"
        rows += [_normal("effect", factor, level, centred, text) for level in levels]

    meanlog, sdlog = priors.log_precision.mean, priors.log_precision.sd
    mean = np.exp(meanlog + sdlog**2 / 2)
    moments = mean, mean * np.sqrt(np.expm1(sdlog**2)), *np.exp(meanlog + sdlog * ndtri(QUANTILES))
    rows.append(("local_precision", None, None, f"lognormal({meanlog:g}, {sdlog:g})", *moments))

    lower, upper = priors.dispersion
    moments = (lower + upper) / 2, (upper - lower) / 12**0.5, *np.quantile(priors.dispersion, QUANTILES)
    rows.append(("dispersion", None, None, f"uniform({lower:g}, {upper:g})", *moments))

    summaries = [f"prior_{name}" for name in ("mean", "sd", "q025", "median", "q975")]
    return pd.DataFrame(rows, columns=["parameter", "factor", "level", "prior", *summaries])


def _normal(
    name: str, factor: str | None, level: str | None, prior: Normal, text: str = ""
) -> tuple[Any, ...]:
    text = text or f"normal({prior.mean:g}, {prior.sd:g})"
    return name, factor, level, text, prior.mean, prior.sd, *(prior.mean + prior.sd * ndtri(QUANTILES))
