"""Warns where a model that scored about as well as the chosen one gives other figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.methods.model.findings import LEAST_DIFFERENCE
from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import year_ranges
from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.index.scaling import centring_matrix
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.model.data import Targets
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.prediction import predict

MOST_SES = 2


def _yearly(model: FittedModel, targets: Targets, years: int) -> Floats:
    """Each year's prediction, or NaN if the model cannot estimate all of its rows."""
    try:
        prediction = predict(model, targets)
    except (NoFit, np.linalg.LinAlgError):
        return np.full(years, np.nan)
    return sum_by(targets.groups.year, np.where(prediction.is_estimable, prediction.catch, np.nan), years)


def alternative_findings(
    analysis: AnalysisData, models: list[FittedModel], targets: Targets, results: dict[str, pd.DataFrame]
) -> Iterator[Finding]:
    """The chosen model comes first. An index is compared as a trend, and a total by its predicted part."""
    is_index = analysis.keys.kind == "index"
    years = results["index"] if is_index else results["annual"].merge(results["model_year"])
    own, *others = (
        _yearly(each, targets, len(analysis.years))[years.year - analysis.years[0]] for each in models
    )
    worst, most, is_moved = None, 0.0, np.zeros(len(years), bool)
    for alternative, other in zip(models[1:], others, strict=True):
        change = np.log(other / own)
        if is_index:
            is_known = np.isfinite(change)
            centring = centring_matrix(is_known * 1.0, years.positive_hauls.to_numpy())
            change = np.where(is_known, centring @ np.where(is_known, change, 0), np.nan)
            log_se = years.scaled_log_se.to_numpy()
        else:
            unseen = 1 - years.observed_catch.fillna(0) / years.estimate
            change = np.log1p(unseen.to_numpy() * np.expm1(change))
            log_se = np.sqrt(np.log1p((years.se / years.estimate).to_numpy() ** 2))
        is_far = np.abs(change) > np.maximum(MOST_SES * log_se, LEAST_DIFFERENCE)
        is_moved |= is_far
        if is_far.any() and (size := np.abs(change[is_far]).max()) > most:
            at = np.flatnonzero(np.abs(change) == size)[0]
            worst, most = (alternative, years.year.iloc[at], np.exp(change[at])), size
    if worst:
        (alternative, year, ratio), moved = worst, years.year[is_moved].tolist()
        yield Finding(
            "warning",
            "rivals_disagree",
            f"the hauls hardly choose between models whose figures for {year_ranges(moved)} differ by more "
            f"than the intervals allow. {alternative.family} with {alternative.design.formula.text} gives "
            f"{ratio:.2g} times the {'scaled index' if is_index else 'total'} in {year}. Put any candidate "
            "that is known to affect the catch in `terms`. Otherwise fit that model as an analysis of its "
            "own, and report both.",
            years=tuple(moved),
        )
