"""Findings about rows that a model cannot predict, or can only by extrapolating."""

from collections.abc import Iterator

import numpy as np

from bycatch.display.confounded import SPLIT_INDEX
from bycatch.methods.model.findings import SeriesFinding, level_names
from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import listing, year_ranges
from bycatch.stats.arrays import Floats, Mask, sum_by
from bycatch.stats.model.data import YEAR, Predictors
from bycatch.stats.model.design import CovariateScale
from bycatch.stats.model.prediction import GroupPrediction

# The share of a year's estimate past which extrapolation is a warning and not a note.
MUCH_EXTRAPOLATED = 0.05
# A share of the effort counts too, if it is over this many of the covariate's SDs outside the hauls' range.
WELL_OUTSIDE = 0.25


def _to_random(analysis: AnalysisData) -> str:
    """Writing `random` at all turns off the effects that the model would add by itself."""
    if not analysis.keys.adds_random_effects:
        return "move it to `random`"
    added = [f"[{', '.join([YEAR, *analysis.keys.fixed_factors])}]", *analysis.keys.random_ids]
    return f"move it to `random`, and list {listing(added)} there too, since they are then no longer added"


def index_findings(analysis: AnalysisData, unknown_years: list[int]) -> Iterator[SeriesFinding]:
    if unknown_years:
        yield SeriesFinding(
            "warning",
            "confounded",
            f"{year_ranges(unknown_years)} cannot be told apart from a fixed term, or lacks one of its "
            "levels, and has no index. Making the term random or leaving it out would put its effect into "
            f"the trend. Use `where` to keep the levels that every year has. {SPLIT_INDEX}",
            years=unknown_years,
        )
    if analysis.keys.year_effect != "factor":
        yield SeriesFinding(
            "warning",
            "smoothed_index",
            "the years share their errors, which a stock assessment does not allow for. For one, use "
            "`year_effect: factor`.",
        )


def _for_unestimated(analysis: AnalysisData, unseen: list[str]) -> str:
    if not unseen:
        return "Only hauls that have them apart can tell their effects apart. Of two like terms, keep one."
    return (
        "If a level is like one that was observed, merge the two with `groups`. If it is just one of many "
        f"levels of a term, {_to_random(analysis)}."
        + " For a year with no hauls, use `year_effect: partly_pooled`."
        * (analysis.keys.year_effect == "factor")
    )


def prediction_findings(
    analysis: AnalysisData, prediction: GroupPrediction, groups: Predictors
) -> Iterator[SeriesFinding]:
    yield from extrapolation_findings(analysis, prediction, groups)
    design, seen = prediction.model.design, prediction.model.hauls.rows
    unseen = []
    for factors in (each.term.factors for each in design.fixed if each.term.factors):
        is_seen = np.isin(groups.key(factors, design.sizes), seen.key(factors, design.sizes))
        unseen += level_names(analysis, groups, factors, ~is_seen)
    if not prediction.is_estimable.all():
        share = prediction.effort[~prediction.is_estimable].sum() / prediction.effort.sum()
        why = (
            f"no usable haul has {listing(unseen, 6, '; ')}"
            if unseen
            else "they have levels together that the hauls never have apart"
        )
        yield SeriesFinding(
            "warning",
            "level_not_observed",
            f"logbook rows with {100 * share:.3g}% of the effort have no estimate, because {why}. Their "
            f"years' totals are too low or missing. {_for_unestimated(analysis, unseen)}",
            years=analysis.years[np.unique(groups.codes[YEAR][~prediction.is_estimable])].tolist(),
        )
    years = np.setdiff1d(groups.codes[YEAR][prediction.is_estimable], seen.codes[YEAR])
    if len(years):
        is_allowed_for = design.formula.year_effect in ("partly_pooled", "random")
        yield SeriesFinding(
            "warning",
            "year_not_observed",
            f"the model has no usable haul from {year_ranges(analysis.years[years].tolist())}, so the rate "
            "there comes from other years, and no trend is carried past the last of them. "
            + (
                "The intervals allow only for change like that between the observed years."
                if is_allowed_for
                else "The intervals do not allow for change. Use `year_effect: partly_pooled`."
            ),
        )
    fitted = {name for each in (*design.fixed, *design.random, *design.fields) for name in each.term.factors}
    if apart := [name for name in getattr(analysis.keys, "subtotals", []) if name not in fitted]:
        yield SeriesFinding(
            "note",
            "subtotal_shares_rates",
            f"the model has no term of {listing(apart)}, so those subtotals differ only by effort and the "
            "other terms. Add it to `terms` if its levels may have rates of their own.",
        )


def _effort_far_outside(analysis: AnalysisData, name: str, scale: CovariateScale) -> Floats:
    """Each year's share of the effort, or of the grid's area, that is well outside the hauls' range."""
    count = len(analysis.years)

    def is_far(values: Floats) -> Mask:
        return np.abs(values - np.clip(values, scale.least, scale.greatest)) > WELL_OUTSIDE * scale.sd

    if analysis.grid:
        rows, area = analysis.grid
        return np.full(count, area @ is_far(rows.values[name]) / area.sum())
    assert analysis.logbook
    fleet = analysis.logbook.targets
    year = fleet.groups.codes[YEAR][fleet.group]
    far = sum_by(year, fleet.effort * is_far(fleet.values[name]), count)
    return np.nan_to_num(far / sum_by(year, fleet.effort, count))


def extrapolation_findings(
    analysis: AnalysisData, prediction: GroupPrediction, groups: Predictors
) -> Iterator[SeriesFinding]:
    """Effort counts as well as catch, since rows wrongly given a low rate add little to an estimate."""
    rows, effort = ("grid cells", "area") if analysis.grid else ("logbook rows", "effort")
    year, known, count = groups.codes[YEAR], prediction.is_estimable, len(analysis.years)
    for name, catch in prediction.extrapolated_by.items():
        scale, totals = prediction.model.design.scales[name], sum_by(year, prediction.catch * known, count)
        of_catch = np.nan_to_num(sum_by(year, catch * known, count) / totals)
        of_effort = _effort_far_outside(analysis, name, scale) * (totals > 0)
        if (shares := np.maximum(of_catch, of_effort)).any():
            rule = analysis.study.covariate_rules[name]
            least, greatest = np.exp(scale[:2]) if rule.log else scale[:2]
            yield SeriesFinding(
                "warning" if shares.max() > MUCH_EXTRAPOLATED else "note",
                "extrapolation",
                f"up to {100 * shares.max():.3g}% of a year's "
                f"{effort if of_effort.max() > of_catch.max() else 'estimate'}, in "
                f"{analysis.years[shares.argmax()]}, is from {rows} whose {name} is outside the "
                f"hauls' {least:.6g} to {greatest:.6g}. They are given the rate at the nearer end, and the "
                "intervals do not allow for a different one. Check that both files use one unit, and list "
                "any code for 'not measured' under the covariate's `missing`. `model_years` has each year's "
                "share of the estimate.",
                rule.source or name,
                analysis.years[np.flatnonzero(shares > MUCH_EXTRAPOLATED)].tolist(),
            )
