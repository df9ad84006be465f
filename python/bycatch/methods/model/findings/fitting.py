"""Findings about the hauls, the search for a model, and the chosen model's coefficients."""

from collections.abc import Iterator

import numpy as np

from bycatch.findings import Finding
from bycatch.methods.model.inputs import AnalysisData
from bycatch.methods.model.keys import COUNT_FAMILIES
from bycatch.phrases import listing, plural, year_ranges
from bycatch.stats.arrays import sum_by
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.optimise import ZERO_SD
from bycatch.stats.model.data import ModelHauls
from bycatch.stats.model.design import FieldsUnfit, TooLarge
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.selection import MOST_MODELS, Choice

# The usual least number of events for each coefficient of a regression (Peduzzi et al. 1996).
CATCHES_A_COEFFICIENT = 10


def data_findings(analysis: AnalysisData, hauls: ModelHauls) -> Iterator[Finding]:
    if not hauls.catch.any():
        yield Finding(
            "warning",
            "no_catch",
            f"none was caught in {plural(int(hauls.count.sum()), 'haul')}, so no model can be fitted and "
            "there is no estimate. The method `recommended` gives an upper bound for a species that was "
            "never seen.",
        )
    for name in analysis.ids_missing:
        yield Finding(
            "warning",
            "missing_value",
            f"some hauls have no {name}, so its random effect cannot be fitted and there is no estimate. "
            "Fill it in, or give a `random` that leaves it out.",
        )
    if not hauls.are_counts and (counts := [name for name in analysis.keys.family if name in COUNT_FAMILIES]):
        fraction = hauls.catch[hauls.catch != np.round(hauls.catch)][0]
        yield Finding(
            "warning",
            "fractions_in_counts",
            f"a haul's catch is {fraction:.6g}, which is no count, so {listing(counts)} could not be fitted. "
            "Use `family: tweedie` or `auto`. Do not round the catches, which would lose the small ones.",
        )


def not_fitted(analysis: AnalysisData, failure: NoFit) -> Finding:
    if isinstance(failure, FieldsUnfit):
        return Finding("warning", "fields_not_fitted", f"there is no estimate, because {failure}.")
    if isinstance(failure, TooLarge):
        words = f"there is no estimate, because {failure}. Merge like levels, or fit fewer interactions."
        return Finding("warning", "model_too_large", words)
    words = (
        f"the model did not converge, and there is no estimate: {failure}. Try another family, fewer "
        "interactions or random effects, or a species group."
    )
    safer = " For a rare species, `method: recommended` is safer." * (analysis.keys.kind == "bycatch")
    return Finding("warning", "not_converged", words + safer)


def search_findings(analysis: AnalysisData, choice: Choice) -> Iterator[Finding]:
    failures = [trial.failure for trial in choice.trials if trial.failure]
    if not choice.model:
        yield not_fitted(analysis, failures[0])
    elif failures:
        yield Finding(
            "note",
            "some_models_not_converged",
            f"{len(failures)} of the {len(choice.trials)} models tried did not converge, and the choice was "
            "among the rest. `model_fits` says why.",
        )
    if choice.is_cut_short:
        words = (
            f"the search stopped at its limit of {MOST_MODELS:,} models. List fewer candidates or families."
        )
        yield Finding("warning", "search_cut_short", words)


def _levels_without_catch(analysis: AnalysisData, model: FittedModel) -> Iterator[str]:
    hauls = model.hauls
    for factors in model.design.factor_terms:
        key = hauls.rows.key(factors, analysis.sizes)
        yield from analysis.level_names(hauls.rows, factors, ~np.isin(key, key[hauls.catch > 0]))


def model_findings(analysis: AnalysisData, model: FittedModel) -> Iterator[Finding]:
    design, hauls = model.design, model.hauls
    if any(part.is_separated for part in model.parts):
        why = "its terms divide the hauls with catch from the rest, or nearly repeat one another"
        remedy = "Of two terms that repeat each other, keep one. Otherwise merge like levels."
        if empty := list(_levels_without_catch(analysis, model)):
            why = f"nothing was caught in {listing(empty, 6, '; ')}"
            remedy = "Keep the term: without it, such a level would get the rate of the others."
        yield Finding(
            "warning",
            "separation",
            f"the likelihood has no clear maximum, because {why}. A weak prior keeps the coefficients "
            f"finite, and the estimates there rest on it. {remedy}",
        )
    if aliased := design.aliased_terms:
        yield Finding(
            "warning",
            "aliased_terms",
            f"the hauls cannot tell {listing(aliased)} apart from the terms before, which take the effect. "
            "If it repeats another term, keep one of the two. If it changes only between years, its effect "
            "stays in theirs whether or not it is fitted.",
        )
    is_zero = np.any([np.abs(point.sds) < ZERO_SD for point in model.points], axis=0)
    if at_zero := {design.blocks[each].name for each in np.flatnonzero(is_zero)}:
        yield Finding(
            "note",
            "zero_variance",
            f"the SD of {listing(sorted(at_zero))} is estimated as 0, so it adds nothing to the estimate. "
            "The intervals still allow for it being larger. Keep it if it belongs to the sampling design.",
        )
    year, count = hauls.rows.year, len(analysis.years)
    if (is_empty := (sum_by(year, hauls.count, count) > 0) & (sum_by(year, hauls.catch, count) == 0)).any():
        is_fixed = design.formula.year_effect == "factor"
        empty_years = analysis.years[is_empty].tolist()
        remedy = (
            "It shows only that the rate was low, so leave it out of an assessment, or analyse a species "
            "group."
            if analysis.keys.kind == "index"
            else "Quote its upper bound, or use `year_effect: partly_pooled` if the fishery did not change."
        )
        yield Finding(
            "warning" if is_fixed else "note",
            "year_without_catch",
            f"none was caught in {year_ranges(empty_years)}. Such a year's estimate "
            + (f"rests on a weak prior. {remedy}" if is_fixed else "leans on the other years."),
            years=tuple(empty_years * is_fixed),
        )
    if (positives := int(hauls.count @ (hauls.catch > 0))) < CATCHES_A_COEFFICIENT * len(design.kept):
        yield Finding(
            "warning" if positives < CATCHES_A_COEFFICIENT or positives < 2 * len(design.kept) else "note",
            "few_positive_hauls",
            f"{plural(len(design.kept), 'coefficient')} rest on {plural(positives, 'haul')} with catch. Aim "
            f"for {CATCHES_A_COEFFICIENT} hauls each: merge like levels, leave out terms that do little, or "
            "analyse a species group.",
        )
