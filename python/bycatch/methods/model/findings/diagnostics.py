"""Findings from the tests of a model against its own hauls."""

from collections.abc import Iterator

import numpy as np

from bycatch.findings import Finding
from bycatch.methods.model.findings import LEAST_DIFFERENCE
from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import listing
from bycatch.stats.arrays import sum_by
from bycatch.stats.model.diagnostics import FitTest, misfit_levels
from bycatch.stats.model.fit import FittedModel

# A test fails if its p is below this, and it is off by over LEAST_DIFFERENCE.
LEAST_P = 0.01
LARGE_DESIGN_EFFECT = 1.5
# The least Kolmogorov distance that is reported. It is that of a normal whose SD is a fifth off.
LEAST_DISTANCE = 0.05


def _misfit_findings(analysis: AnalysisData, model: FittedModel) -> Iterator[Finding]:
    hauls, named, is_off = model.hauls, [], np.zeros(len(model.hauls.count), bool)
    for factors, rows in misfit_levels(model):
        named += analysis.level_names(hauls.rows, factors, rows)
        is_off |= rows
    if named:
        year, count = hauls.rows.year, len(analysis.years)
        is_much = hauls.sum_by(year, is_off, count) > LEAST_DIFFERENCE * sum_by(year, hauls.count, count)
        yield Finding(
            "warning",
            "family_misfits",
            f"the fitted catch in {listing(named, 6, '; ')} is far from what those hauls caught. Under "
            f"{model.family}, large catches elsewhere move a level's mean. Use `family: "
            f"{'negative_binomial' if hauls.are_counts else 'tweedie'}`, which follows each level's own "
            "catch.",
            years=tuple(analysis.years[is_much]),
        )


def _allowed_distance(model: FittedModel) -> float:
    """Fitted effects take a share h of the residuals' variance, which alone gives a distance of under h/4."""
    point = model.points[-1]
    fitted = point.problem.coefficients + point.posterior.effective_df.sum()
    return LEAST_DISTANCE + float(fitted / point.problem.weights.sum()) / 4


def diagnostic_findings(
    analysis: AnalysisData, model: FittedModel, tests: list[FitTest]
) -> Iterator[Finding]:
    yield from _misfit_findings(analysis, model)
    checks = {each.test: each for each in tests}

    def fails(test: str, scale: float) -> bool:
        _, observed, expected, p_value = checks[test]
        return p_value < LEAST_P and abs(observed - expected) > LEAST_DIFFERENCE * scale

    mean, zeros, dispersion = checks["mean"], checks["zeros"], checks["dispersion"]
    if abs(model.calibration - 1) > LEAST_DIFFERENCE:
        yield Finding(
            "warning" if fails("mean", mean.observed) else "note",
            "calibrated",
            "the model's predictions for its own hauls did not add up to their catch, so every prediction "
            f"is multiplied by {model.calibration:.3g}. If that is far from 1, compare the totals with "
            "those of `method: recommended`.",
        )
    elif fails("mean", mean.observed):
        yield Finding(
            "warning",
            "poor_fit",
            f"the model predicts a catch of {mean.expected:,.6g} for hauls that caught "
            f"{mean.observed:,.6g}, so its totals are likely to be as far off. Try another family"
            + (", or a `random` without trip and vessel." if analysis.keys.random_ids else "."),
            years=tuple(analysis.years),
        )
    if fails("zeros", model.hauls.count.sum() - zeros.expected):
        is_excess = zeros.observed > zeros.expected
        yield Finding(
            "warning",
            "excess_zeros" if is_excess else "too_few_zeros",
            f"{zeros.observed:,.0f} hauls caught none, and the model expects {zeros.expected:,.0f}. Try "
            f"another family{', or a term that says where the species is absent' * bool(is_excess)}.",
        )
    if fails("dispersion", 1) and dispersion.observed > 1:
        yield Finding(
            "warning",
            "overdispersion",
            f"the quantile residuals have a variance of {dispersion.observed:.3g}, and should have 1. Try "
            "another family.",
        )
    elif (shape := checks["distribution"]).p_value < LEAST_P and shape.observed > _allowed_distance(model):
        yield Finding(
            "warning",
            "wrong_distribution",
            f"the catches do not follow the {model.family} distribution: {100 * shape.observed:.2g}% of the "
            "quantile residuals are out of place. The intervals rest on it. Try another family, or add a "
            "term that tells apart hauls of different kinds.",
        )
    clustering = checks["design_effect"]
    if clustering.observed > LARGE_DESIGN_EFFECT and clustering.p_value < LEAST_P:
        units = "hauls" if model.hauls.trip is None else "trips"
        if analysis.keys.kind == "index" and model.design.fields and model.hauls.trip is None:
            yield Finding(
                "warning",
                "heavy_tails",
                f"hauls vary {clustering.observed:.3g} times as much as the model allows. The intervals are "
                "widened only by what that does to the coefficients, so the true SEs may be up to "
                f"{np.sqrt(clustering.observed):.2g} times the model's, or more if a few hauls have much of "
                "the catch. Try another family, or add variance to this index in the assessment.",
            )
            return
        yield Finding(
            "note",
            "intervals_widened",
            f"{units} vary {clustering.observed:.3g} times as much as the model allows, and the intervals "
            "are widened to match. `predicted_se` and the SEs of the parameters are not.",
        )
