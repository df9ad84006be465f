"""Findings about rows that a model cannot use or predict, or can only by imputing or extrapolating."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.display.confounded import SPLIT_INDEX
from bycatch.findings import Finding
from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import listing, plural, year_ranges
from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.model.data import YEAR, ModelHauls, Targets
from bycatch.stats.model.design import CovariateScale
from bycatch.stats.model.prediction import GroupPrediction

# The share of a year's estimate past which extrapolation is a warning and not a note.
MUCH_EXTRAPOLATED = 0.05
# A share of the effort counts too, if it is over this many of the covariate's SDs outside the hauls' range.
WELL_OUTSIDE = 0.25
# A year is in doubt past the first share of filled effort. For hauls left out, the shares of hauls and catch
# only choose the words and severity: the checks of every method's figures decide on the doubt.
MUCH_MISSING, MUCH_CATCH = 0.25, 0.5


def _to_random(analysis: AnalysisData) -> str:
    """The advice to make a term random. Giving `random` turns off the default effects, so it lists them."""
    if not analysis.keys.adds_random_effects:
        return "move it to `random`"
    added = [f"[{', '.join([YEAR, *analysis.keys.fixed_factors])}]", *analysis.keys.random_ids]
    return f"move it to `random`, and list {listing(added)} there too, since they are then no longer added"


def index_findings(analysis: AnalysisData, unknown_years: list[int]) -> Iterator[Finding]:
    if unknown_years:
        yield Finding(
            "warning",
            "confounded",
            f"{year_ranges(unknown_years)} cannot be told apart from a fixed term, or lacks one of its "
            "levels, and has no index. Making the term random or leaving it out would put its effect into "
            f"the trend. Use `where` to keep the levels that every year has. {SPLIT_INDEX}",
            years=tuple(unknown_years),
        )
    if analysis.keys.year_effect != "factor":
        yield Finding(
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


def prediction_findings(analysis: AnalysisData, prediction: GroupPrediction) -> Iterator[Finding]:
    yield from extrapolation_findings(analysis, prediction)
    design, seen = prediction.model.design, prediction.model.hauls.rows
    unseen = []
    for factors in (each.term.factors for each in design.fixed if each.term.factors):
        is_seen = np.isin(prediction.groups.key(factors, design.sizes), seen.key(factors, design.sizes))
        unseen += analysis.level_names(prediction.groups, factors, ~is_seen)
    if not prediction.is_estimable.all():
        share = prediction.effort[~prediction.is_estimable].sum() / prediction.effort.sum()
        why = (
            f"no usable haul has {listing(unseen, 6, '; ')}"
            if unseen
            else "they have levels together that the hauls never have apart"
        )
        yield Finding(
            "warning",
            "level_not_observed",
            f"logbook rows with {100 * share:.3g}% of the effort have no estimate, because {why}. Their "
            f"years' totals are too low or missing. {_for_unestimated(analysis, unseen)}",
            years=tuple(analysis.years[np.unique(prediction.groups.year[~prediction.is_estimable])]),
        )
    years = np.setdiff1d(prediction.groups.year[prediction.is_estimable], seen.year)
    if len(years):
        is_allowed_for = design.formula.year_effect in ("partly_pooled", "random")
        yield Finding(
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
        yield Finding(
            "note",
            "subtotal_shares_rates",
            f"the model has no term of {listing(apart)}, so those subtotals differ only by effort and the "
            "other terms. Add it to `terms` if its levels may have rates of their own.",
        )


def _effort_far_outside(targets: Targets, name: str, scale: CovariateScale, years: int) -> Floats:
    """Each year's share of the effort, or of the grid's area, that is well outside the hauls' range."""
    year, values = targets.groups.year[targets.group], targets.values[name]
    is_far = np.abs(values - np.clip(values, scale.least, scale.greatest)) > WELL_OUTSIDE * scale.sd
    return np.nan_to_num(sum_by(year, targets.effort * is_far, years) / sum_by(year, targets.effort, years))


def extrapolation_findings(analysis: AnalysisData, prediction: GroupPrediction) -> Iterator[Finding]:
    """Effort counts as well as catch, since rows wrongly given a low rate add little to an estimate."""
    rows, effort = ("grid cells", "area") if analysis.grid else ("logbook rows", "effort")
    year, known, count = prediction.groups.year, prediction.is_estimable, len(analysis.years)
    for name, catch in prediction.extrapolated_by.items():
        scale, totals = prediction.model.design.scales[name], sum_by(year, prediction.catch * known, count)
        catch_share = np.nan_to_num(sum_by(year, catch * known, count) / totals)
        effort_share = _effort_far_outside(prediction.targets, name, scale, count) * (totals > 0)
        if (shares := np.maximum(catch_share, effort_share)).any():
            rule = analysis.study.covariate_rules[name]
            least, greatest = np.exp(scale[:2]) if rule.log else scale[:2]
            yield Finding(
                "warning" if shares.max() > MUCH_EXTRAPOLATED else "note",
                "extrapolation",
                f"up to {100 * shares.max():.3g}% of a year's "
                f"{effort if effort_share.max() > catch_share.max() else 'estimate'}, in "
                f"{analysis.years[shares.argmax()]}, is from {rows} whose {name} is outside the "
                f"hauls' {least:.6g} to {greatest:.6g}. They are given the rate at the nearer end, and the "
                "intervals do not allow for a different one. Check that both files use one unit, and list "
                "any code for 'not measured' under the covariate's `missing`. `model_years` has each year's "
                "share of the estimate.",
                column=rule.source or name,
                years=tuple(analysis.years[shares > MUCH_EXTRAPOLATED]),
            )


def filled_effort_findings(analysis: AnalysisData) -> Iterator[Finding]:
    assert analysis.logbook
    shares, lacking = analysis.logbook.filled_shares, analysis.logbook.lacking
    if not lacking:
        return
    mapped = " `bycatch_map` has their part in a row with no position." * ("position" in lacking)
    yield Finding(
        "warning",
        "effort_filled_in",
        f"logbook rows with up to {100 * shares.max():.3g}% of a year's effort, in {shares.idxmax()}, have "
        f"no {' or no '.join(lacking)}. They are in the totals, with the values of like effort: that of the "
        f"same year and levels, or failing that of other years or levels.{mapped} The intervals do not allow "
        f"for such rows being unlike the rest. Fill in the {listing(lacking)} where you can.",
        years=tuple(shares.index[shares > MUCH_MISSING]),
    )


def left_out_findings(analysis: AnalysisData, hauls: ModelHauls, left_out: pd.DataFrame) -> Iterator[Finding]:
    lost = left_out[left_out.hauls > 0].groupby("year")[["hauls", "catch"]].sum()
    if lost.empty:
        return
    used = pd.DataFrame({"hauls": hauls.count, "catch": hauls.count * hauls.catch})
    used = used.groupby(analysis.years[hauls.rows.year]).sum().reindex(lost.index, fill_value=0)
    shares = lost / (lost + used)
    doubted = lost.index[(shares.hauls > MUCH_MISSING) | (shares.catch > MUCH_CATCH)].tolist()
    words = (
        f"the model could not use {plural(int(lost.hauls.sum()), 'observed haul')} with a missing value. "
        f"Their catch of {lost.catch.sum():,.6g} is in the totals, but has no say in the rate that is "
        "predicted for the rest of the fleet."
    )
    if doubted:
        words += (
            f" In {year_ranges(doubted)} they are {lost.hauls[doubted].sum():,.0f} of "
            f"{(lost + used).hauls[doubted].sum():,.0f} hauls, with {lost.catch[doubted].sum():,.6g} of the "
            f"catch of {(lost + used).catch[doubted].sum():,.6g}, so that rate may be far off. Fill the "
            "values in, or use an analysis that does not need them."
        )
    yield Finding("warning" if doubted else "note", "hauls_left_out", words)
