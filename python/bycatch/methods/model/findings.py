"""What a user should know about a model, and what to try."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bycatch.display.confounded import SPLIT_INDEX
from bycatch.findings import Finding, Severity
from bycatch.methods.model.inputs import Analysis, Series
from bycatch.methods.model.keys import COUNT_FAMILIES
from bycatch.phrases import listing, plural, series_name, year_ranges
from bycatch.stats.arrays import Floats, Mask, sum_by
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.optimise import ZERO_SD
from bycatch.stats.model.data import YEAR, Hauls, Rows
from bycatch.stats.model.design import FieldsUnfit, Scale, TooLarge
from bycatch.stats.model.diagnostics import Check, misfit_levels
from bycatch.stats.model.fit import Model
from bycatch.stats.model.prediction import Prediction
from bycatch.stats.model.selection import MOST_MODELS, Choice

# The usual least number of events for each coefficient of a regression (Peduzzi et al. 1996).
CATCHES_A_COEFFICIENT = 10
# A test fails if its p is below the first, and it is off by over the second: many hauls show any small flaw.
LEAST_P, LEAST_DIFFERENCE = 0.01, 0.1
# The share of a year's estimate past which extrapolation is a warning and not a note.
MUCH_EXTRAPOLATED = 0.05
# A share of the effort counts too, if it is over this many of the covariate's SDs outside the hauls' range.
WELL_OUTSIDE = 0.25
LARGE_DESIGN_EFFECT = 1.5
# The Kolmogorov distance of the residuals that counts: it is that of a normal whose SD is a fifth off.
LEAST_DISTANCE = 0.05


class Said(NamedTuple):
    """A finding about one series. Its words follow "For SPECIES in ANALYSIS,"."""

    severity: Severity
    check: str
    words: str
    column: str | None = None
    years: Sequence[int] = ()


def addressed(analysis: Analysis, series: Series, said: Said) -> Finding:
    message = f"For {series_name(series.species, series.disposition)} in {analysis.name}, {said.words}"
    return Finding(
        said.severity,
        said.check,
        message,
        column=said.column,
        analysis=analysis.name,
        species=series.species,
        years=tuple(map(int, said.years)),
        disposition=series.disposition,
    )


def of_hauls(analysis: Analysis, hauls: Hauls) -> Iterator[Said]:
    if not hauls.catch.any():
        yield Said(
            "warning",
            "no_catch",
            f"none was caught in {plural(int(hauls.count.sum()), 'haul')}, so no model can be fitted and "
            "there is no estimate. The method `recommended` gives an upper bound for a species that was "
            "never seen.",
        )
    for name in analysis.ids_missing:
        yield Said(
            "warning",
            "missing_value",
            f"some hauls have no {name}, so its random effect cannot be fitted and there is no estimate. "
            "Fill it in, or give a `random` that leaves it out.",
        )
    if not hauls.are_counts and (counts := [name for name in analysis.keys.family if name in COUNT_FAMILIES]):
        fraction = hauls.catch[hauls.catch != np.round(hauls.catch)][0]
        yield Said(
            "warning",
            "fractions_in_counts",
            f"a haul's catch is {fraction:.6g}, which is no count, so {listing(counts)} could not be fitted. "
            "Use `family: tweedie` or `auto`. Do not round the catches, which would lose the small ones.",
        )


def _to_random(analysis: Analysis) -> str:
    """Writing `random` at all turns off the effects that the model would add by itself."""
    if not analysis.keys.adds_random_effects:
        return "move it to `random`"
    added = [f"[{', '.join([YEAR, *analysis.keys.fixed_factors])}]", *analysis.keys.random_ids]
    return f"move it to `random`, and list {listing(added)} there too, since they are then no longer added"


def not_fitted(analysis: Analysis, failure: NoFit) -> Said:
    if isinstance(failure, FieldsUnfit):
        return Said("warning", "fields_not_fitted", f"there is no estimate, because {failure}.")
    if isinstance(failure, TooLarge):
        words = f"there is no estimate, because {failure}. Merge like levels, or fit fewer interactions."
        return Said("warning", "model_too_large", words)
    return Said(
        "warning",
        "not_converged",
        f"the model did not converge, and there is no estimate: {failure}. Try another family, fewer "
        "interactions or random effects, or a species group."
        + " For a rare species, `method: recommended` is safer."
        * (analysis.keys.kind == "bycatch"),
    )


def of_search(analysis: Analysis, choice: Choice) -> Iterator[Said]:
    failures = [trial.failure for trial in choice.trials if trial.failure]
    if not choice.model:
        yield not_fitted(analysis, failures[0])
    elif failures:
        yield Said(
            "note",
            "some_models_not_converged",
            f"{len(failures)} of the {len(choice.trials)} models tried did not converge, and the choice was "
            "among the rest. `model_fits` says why.",
        )
    if choice.is_cut_short:
        words = (
            f"the search stopped at its limit of {MOST_MODELS:,} models. List fewer candidates or families."
        )
        yield Said("warning", "search_cut_short", words)


def _levels(analysis: Analysis, rows: Rows, factors: Sequence[str], which: Mask) -> list[str]:
    codes = np.unique([rows.codes[factor][which] for factor in factors], axis=1)
    return [
        ", ".join(f"{f} {analysis.labels[f][code]}" for f, code in zip(factors, own, strict=True))
        for own in codes.T
    ]


def _without_catch(analysis: Analysis, model: Model) -> list[str]:
    hauls, named = model.hauls, []
    for term in (each.term for each in model.design.fixed if each.term.factors and not each.term.covariates):
        key = hauls.rows.key(term.factors, analysis.sizes)
        named += _levels(analysis, hauls.rows, term.factors, ~np.isin(key, key[hauls.catch > 0]))
    return named


def of_model(analysis: Analysis, model: Model, checks: list[Check]) -> Iterator[Said]:
    design, hauls = model.design, model.hauls
    if any(part.is_separated for part in model.parts):
        empty = _without_catch(analysis, model)
        why = (
            f"nothing was caught in {listing(empty, 6, '; ')}"
            if empty
            else "its terms divide the hauls with catch from the rest, or nearly repeat one another"
        )
        remedy = (
            "Keep the term: without it, such a level would get the rate of the others."
            if empty
            else "Of two terms that repeat each other, keep one. Otherwise merge like levels."
        )
        yield Said(
            "warning",
            "separation",
            f"the likelihood has no clear maximum, because {why}. A weak prior keeps the coefficients "
            f"finite, and the estimates there rest on it. {remedy}",
        )
    if aliased := design.aliased_terms:
        yield Said(
            "warning",
            "aliased_terms",
            f"the hauls cannot tell {listing(aliased)} apart from the terms before, which take the effect. "
            "If it repeats another term, keep one of the two. If it changes only between years, its effect "
            "stays in theirs whether or not it is fitted.",
        )
    at_zero = {
        b.name
        for part in model.parts
        for b, sd in zip(design.blocks, part.fit.point.sds, strict=True)
        if abs(sd) < ZERO_SD
    }
    if at_zero:
        yield Said(
            "note",
            "zero_variance",
            f"the SD of {listing(sorted(at_zero))} is estimated as 0, so it adds nothing to the estimate. "
            "The intervals still allow for it being larger. Keep it if it belongs to the sampling design.",
        )
    year, count = hauls.rows.codes[YEAR], len(analysis.years)
    if (is_empty := (sum_by(year, hauls.count, count) > 0) & (sum_by(year, hauls.catch, count) == 0)).any():
        is_alone = design.formula.year_effect == "factor"
        empty_years = analysis.years[is_empty].tolist()
        remedy = (
            "It shows only that the rate was low, so leave it out of an assessment, or analyse a species "
            "group."
            if analysis.keys.kind == "index"
            else "Quote its upper bound, or use `year_effect: partly_pooled` if the fishery did not change."
        )
        yield Said(
            "warning" if is_alone else "note",
            "year_without_catch",
            f"none was caught in {year_ranges(empty_years)}. Such a year's estimate "
            + (f"rests on a weak prior. {remedy}" if is_alone else "leans on the other years."),
            years=empty_years * is_alone,
        )
    if (positives := int(hauls.count @ (hauls.catch > 0))) < CATCHES_A_COEFFICIENT * len(design.kept):
        yield Said(
            "warning" if positives < CATCHES_A_COEFFICIENT or positives < 2 * len(design.kept) else "note",
            "few_positive_hauls",
            f"{plural(len(design.kept), 'coefficient')} rest on {plural(positives, 'haul')} with catch. Aim "
            f"for {CATCHES_A_COEFFICIENT} hauls each: merge like levels, leave out terms that do little, or "
            "analyse a species group.",
        )
    yield from _of_misfit(analysis, model)
    yield from _of_checks(analysis, model, {check.test: check for check in checks})


def _of_misfit(analysis: Analysis, model: Model) -> Iterator[Said]:
    hauls, named, is_off = model.hauls, [], np.zeros(len(model.hauls.count), bool)
    for factors, rows in misfit_levels(model):
        named += _levels(analysis, hauls.rows, factors, rows)
        is_off |= rows
    if named:
        year, count = hauls.rows.codes[YEAR], len(analysis.years)
        is_much = sum_by(year, hauls.count * is_off, count) > LEAST_DIFFERENCE * sum_by(
            year, hauls.count, count
        )
        yield Said(
            "warning",
            "family_misfits",
            f"the fitted catch in {listing(named, 6, '; ')} is far from what those hauls caught. Under "
            f"{model.family}, large catches elsewhere move a level's mean. Use `family: "
            f"{'negative_binomial' if hauls.are_counts else 'tweedie'}`, which follows each level's own "
            "catch.",
            years=analysis.years[is_much].tolist(),
        )


def _allowed_distance(model: Model) -> float:
    """Fitted effects take a share h of the residuals' variance, which alone gives a distance of under h/4."""
    point = model.points[-1]
    fitted = point.problem.coefficients + point.spreads.effective_sizes.sum()
    return LEAST_DISTANCE + float(fitted / point.problem.weights.sum()) / 4


def _of_checks(analysis: Analysis, model: Model, checks: dict[str, Check]) -> Iterator[Said]:
    def fails(test: str, scale: float) -> bool:
        _, observed, expected, p_value = checks[test]
        return p_value < LEAST_P and abs(observed - expected) > LEAST_DIFFERENCE * scale

    mean, zeros, dispersion, clustering = (
        checks[name] for name in ("mean", "zeros", "dispersion", "design_effect")
    )
    if abs(model.calibration - 1) > LEAST_DIFFERENCE:
        yield Said(
            "warning" if fails("mean", mean.observed) else "note",
            "calibrated",
            "the model's predictions for its own hauls did not add up to their catch, so every prediction "
            f"is multiplied by {model.calibration:.3g}. If that is far from 1, compare the totals with "
            "those of `method: recommended`.",
        )
    elif fails("mean", mean.observed):
        yield Said(
            "warning",
            "poor_fit",
            f"the model predicts a catch of {mean.expected:,.6g} for hauls that caught "
            f"{mean.observed:,.6g}, so its totals are likely to be as far off. Try another family"
            + (", or a `random` without trip and vessel." if analysis.keys.random_ids else "."),
            years=analysis.years.tolist(),
        )
    if fails("zeros", model.hauls.count.sum() - zeros.expected):
        yield Said(
            "warning",
            "excess_zeros" if zeros.observed > zeros.expected else "too_few_zeros",
            f"{zeros.observed:,.0f} hauls caught none, and the model expects {zeros.expected:,.0f}. Try "
            "another family"
            + (
                ", or a term that says where the species is absent."
                if zeros.observed > zeros.expected
                else "."
            ),
        )
    if fails("dispersion", 1) and dispersion.observed > 1:
        yield Said(
            "warning",
            "overdispersion",
            f"the quantile residuals have a variance of {dispersion.observed:.3g}, and should have 1. Try "
            "another family.",
        )
    elif (shape := checks["distribution"]).p_value < LEAST_P and shape.observed > _allowed_distance(model):
        yield Said(
            "warning",
            "wrong_distribution",
            f"the catches do not follow the {model.family} distribution: {100 * shape.observed:.2g}% of the "
            "quantile residuals are out of place. The intervals rest on it. Try another family, or add a "
            "term that tells apart hauls of different kinds.",
        )
    if clustering.observed > LARGE_DESIGN_EFFECT and clustering.p_value < LEAST_P:
        units = "hauls" if model.hauls.trip is None else "trips"
        if analysis.keys.kind == "index" and model.design.fields and model.hauls.trip is None:
            yield Said(
                "warning",
                "heavy_tails",
                f"hauls vary {clustering.observed:.3g} times as much as the model allows. The intervals are "
                "widened only by what that does to the coefficients, so the true SEs may be up to "
                f"{np.sqrt(clustering.observed):.2g} times the model's, or more if a few hauls have much of "
                "the catch. Try another family, or add variance to this index in the assessment.",
            )
            return
        yield Said(
            "note",
            "intervals_widened",
            f"{units} vary {clustering.observed:.3g} times as much as the model allows, and the intervals "
            "are widened to match. `predicted_se` and the SEs of the parameters are not.",
        )


def of_index(analysis: Analysis, unknown_years: list[int]) -> Iterator[Said]:
    if unknown_years:
        yield Said(
            "warning",
            "confounded",
            f"{year_ranges(unknown_years)} cannot be told apart from a fixed term, or lacks one of its "
            "levels, and has no index. Making the term random or leaving it out would put its effect into "
            f"the trend. Use `where` to keep the levels that every year has. {SPLIT_INDEX}",
            years=unknown_years,
        )
    if analysis.keys.year_effect != "factor":
        yield Said(
            "warning",
            "smoothed_index",
            "the years share their errors, which a stock assessment does not allow for. For one, use "
            "`year_effect: factor`.",
        )


def _for_unestimated(analysis: Analysis, unseen: list[str]) -> str:
    if not unseen:
        return "Only hauls that have them apart can tell their effects apart. Of two like terms, keep one."
    return (
        "If a level is like one that was observed, merge the two with `groups`. If it is just one of many "
        f"levels of a term, {_to_random(analysis)}."
        + " For a year with no hauls, use `year_effect: partly_pooled`."
        * (analysis.keys.year_effect == "factor")
    )


def of_prediction(analysis: Analysis, prediction: Prediction, groups: Rows) -> Iterator[Said]:
    yield from of_extrapolation(analysis, prediction, groups)
    design, seen = prediction.model.design, prediction.model.hauls.rows
    unseen = []
    for factors in (each.term.factors for each in design.fixed if each.term.factors):
        is_seen = np.isin(groups.key(factors, design.sizes), seen.key(factors, design.sizes))
        unseen += _levels(analysis, groups, factors, ~is_seen)
    if not prediction.is_estimable.all():
        share = prediction.effort[~prediction.is_estimable].sum() / prediction.effort.sum()
        why = (
            f"no usable haul has {listing(unseen, 6, '; ')}"
            if unseen
            else "they have levels together that the hauls never have apart"
        )
        yield Said(
            "warning",
            "level_not_observed",
            f"logbook rows with {100 * share:.3g}% of the effort have no estimate, because {why}. Their "
            f"years' totals are too low or missing. {_for_unestimated(analysis, unseen)}",
            years=analysis.years[np.unique(groups.codes[YEAR][~prediction.is_estimable])].tolist(),
        )
    years = np.setdiff1d(groups.codes[YEAR][prediction.is_estimable], seen.codes[YEAR])
    if len(years):
        is_allowed_for = design.formula.year_effect in ("partly_pooled", "random")
        yield Said(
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
        yield Said(
            "note",
            "subtotal_shares_rates",
            f"the model has no term of {listing(apart)}, so those subtotals differ only by effort and the "
            "other terms. Add it to `terms` if its levels may have rates of their own.",
        )


def _effort_far_outside(analysis: Analysis, name: str, scale: Scale) -> Floats:
    """Each year's share of the effort, or of the grid's area, that is well outside the hauls' range."""
    count = len(analysis.years)

    def is_far(values: Floats) -> Mask:
        return np.abs(values - np.clip(values, scale.least, scale.greatest)) > WELL_OUTSIDE * scale.sd

    if analysis.grid:
        rows, area = analysis.grid
        return np.full(count, area @ is_far(rows.values[name]) / area.sum())
    assert analysis.fleet
    fleet = analysis.fleet.targets
    year = fleet.groups.codes[YEAR][fleet.group]
    far = sum_by(year, fleet.effort * is_far(fleet.values[name]), count)
    return np.nan_to_num(far / sum_by(year, fleet.effort, count))


def of_extrapolation(analysis: Analysis, prediction: Prediction, groups: Rows) -> Iterator[Said]:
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
            yield Said(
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
