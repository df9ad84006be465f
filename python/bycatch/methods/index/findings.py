"""What to tell the user about each problem of an index, and what to try."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from bycatch.display.confounded import SPLIT_INDEX, confounded, differs_within
from bycatch.findings import Finding, Severity
from bycatch.phrases import listing
from bycatch.stats.confounding import divide
from bycatch.stats.index.cells import YEAR, Cells
from bycatch.stats.index.diagnostics import overdispersion
from bycatch.stats.index.omitted_factor import omitted_factor_test
from bycatch.stats.index.part_models import MOST_LEVELS
from bycatch.stats.index.scaling import thin_levels
from bycatch.stats.index.standardise import Index, Problem, Status
from bycatch.study.series import CatchSeries

MANY_LEVELS = 50
# A variance this many times the model's makes a 95% interval cover under 90% of the time.
MOST_INFLATION = 1.5
SIGNIFICANCE = 0.001
# Thin levels are named once they add this share to the variance of a typical year's scaled index.
MOST_ADDED_VARIANCE = 0.5


# No problem of one index is an error, because an error would withhold every other analysis.
# Each is a warning, but for these notes.
NOTES = (Status.FACTORS_ALIASED, Status.ZERO_VARIANCE, Status.SINGLE_LEVEL)
ADVICE: dict[Status, str] = {
    Status.NO_POSITIVE: (
        "no haul caught it in {years}, so the index there is 0 and has no CV. Leave such years out of an "
        "assessment, or analyse a species group. If it was not recorded then, set `recorded_years`."
    ),
    Status.NOT_CONVERGED: (
        "the {part} model did not converge, so there is no index. Try `random_interactions: none`, fewer "
        "terms, or merging rare levels with `groups`."
    ),
    Status.TOO_MANY_LEVELS: (
        f"{{factors}} brings the {{part}} model to more than {MOST_LEVELS} levels, so there is no index. "
        "Merge like levels with `groups` or `breaks`, or make it random in a `model_index`."
    ),
    Status.TOO_FEW_HAULS: (
        "the {part} model has as many coefficients as hauls, which leaves nothing to estimate its variance "
        "from, so there is no index in {years}. Use fewer terms, or analyse a species group."
    ),
    Status.CONFOUNDED: (
        "in the {part} model {factors} cannot be told apart from year, so there is no index in {years}: "
        "no level links those hauls to the other years. Removing the factor, or merging its levels with "
        f"`groups`, puts its effect into the trend. {SPLIT_INDEX}"
    ),
    Status.SEPARATED: (
        "in {years} the factors alone decide which hauls are positive, so the proportion positive cannot be "
        "estimated and there is no index. Use fewer terms, or merge rare levels with `groups`."
    ),
    Status.NOT_ABOVE_ZERO: (
        "the back-transformed index is not above 0 in {years}, although there was catch, so it is left "
        "empty. Use fewer terms; for lognormal_index, try a smaller `constant` or delta_lognormal_index."
    ),
    Status.ONE_CLUSTER: (
        "the index in {years} rests on one trip or vessel, whichever `clusters` names, so it has no SE or "
        "interval. Only one had positive hauls, or only one links them to the other years. Analyse a species "
        "group, use fewer terms, or leave such years out of an assessment."
    ),
    Status.NO_VARIANCE: (
        "the variance of the index is not above 0 in {years}, as happens with very few or identical positive "
        "hauls, so it has no SE or interval. Use fewer terms, or leave such years out of an assessment."
    ),
    Status.ALL_POSITIVE: (
        "in {years} every haul was positive, in the levels where it is ever caught. The proportion there is "
        "1 with no error, so with few hauls the interval is too narrow. If zeros are rare in every year, "
        "try lognormal_index; if you expected some, check that hauls without catch are in the hauls file."
    ),
    Status.ONE_POSITIVE: (
        "the index rests on one positive haul in {years}, and its interval there is a rough guide at best. "
        "Analyse a species group, or give such years little weight in an assessment."
    ),
    Status.IMPRECISE: (
        "the mean log rate is so poorly known in {years} that Lo's variance understates the error. Use "
        "fewer terms or merge rare levels with `groups`, or give such years little weight in an assessment."
    ),
    Status.FACTOR_CONFOUNDED: (
        "{factors} is confounded with year and could not enter the {part} model, so any effect that it has "
        "remains in the index. Merging its levels would only hide this. " + SPLIT_INDEX
    ),
    Status.FACTOR_NOT_FITTED: (
        "the {part} model could not be fitted with {factors}, and was chosen from the other terms. "
        "`model_selection.outcome` says why. Any effect that it has remains in the index. Merge rare levels "
        "with `groups`."
    ),
    Status.LEVELS_LEFT_OUT: (
        "the {part} model has no finite effect for {count} level(s) of {factors} ({levels}), where {reason}. "
        "It averages over the other levels. Leave out with `where` a level in which the species does not "
        "live. Merge one that has just a few hauls with a like level, using `groups`."
    ),
    Status.FACTORS_ALIASED: (
        "the factors {factors} repeat each other in the {part} model, so it averages over the combinations "
        "of their levels that were observed. Keep one of them, or merge levels with `groups`."
    ),
    Status.ZERO_VARIANCE: (
        "in the {part} model the variance of year × {factors} fits to zero, so that interaction changes "
        "nothing. Remove it from `random_interactions`."
    ),
    Status.SINGLE_LEVEL: (
        "the hauls have only one level of {factors}, so it adjusts nothing. Remove it from the analysis, "
        "or check `where` and the factor's `breaks` or `groups`."
    ),
}
NO_RESIDUAL_VARIANCE = (
    "the positive model fits every haul exactly, so its variance is zero and the interval shows only the "
    "error in the proportion positive. Check that the catch is an amount and not a mark of presence."
)
RARE_LEVELS = (
    "{factor} has {count} levels, and a rare one weighs as much in the index as a common one. See "
    "`index_levels`, and consider keeping only the regular ones with `where`."
)
THIN_LEVELS = (
    "{factor} has levels that weigh as much as the rest on very few hauls: {levels}. Their error moves all "
    "years together, so it is in `estimate` and `log_se` but is no part of the trend. Use `scaled` with "
    "`scaled_log_se`, or merge them with a neighbour using `groups` or `breaks`."
)
CLUSTERED = (
    "a trip's hauls are correlated: the variance of the catch by trips is {ratio:.1f} times that by hauls, "
    "so the index's intervals are likely to be too narrow. Add `clusters: trip` to the analysis."
)
OVERDISPERSED = (
    "cells vary {ratio:.1f} times as much about the {part} model as independent hauls would, so the index's "
    "intervals are likely to be too narrow. See `index_residuals`; try `random_interactions` or more terms."
)
OVERDISPERSED_CLUSTERS = (
    "cells vary {ratio:.1f} times as much about the {part} model as independent hauls would. The intervals "
    "allow for this as far as it comes from the `clusters`. If whole areas or seasons also have good and bad "
    "years, try `random_interactions`."
)
WHY_LEFT_OUT = {"proportion": "all hauls or none are positive", "positive": "no haul is positive"}


def findings_of(series: CatchSeries, cells: Cells, index: Index, design_effect: float) -> Iterator[Finding]:
    """`design_effect` is the variance of the series' catch by trips over that by hauls, or NaN."""
    found = chain(
        _confounded(cells, index),
        _problems(cells, index),
        _many_levels(cells, index),
        _thin_levels(cells, index),
        _dependence(cells, index, design_effect),
    )
    return map(series.addressed, found)


def _confounded(cells: Cells, index: Index) -> Iterator[Finding]:
    """Tests every factor, fitted or not, in the years that have an index."""
    years = np.array(cells.levels[YEAR], int)
    found: dict[tuple[tuple[int, ...], tuple[int, ...]], list[str]] = {}
    own = cells.only((index.yearly.estimate > 0)[cells.codes[YEAR]])
    for factor in (name for name in cells.levels if name != YEAR):
        shape = len(years), len(cells.levels[factor])
        if division := divide(own.codes[YEAR], own.codes[factor], own.hauls, own.positives, shape):
            in_doubt = tuple(years[division.in_doubt].tolist())
            found.setdefault((tuple(division.sets), in_doubt), []).append(factor)
        elif doubt := omitted_factor_test(cells, index, factor):
            words, in_doubt = differs_within(factor, years, doubt), tuple(years[doubt.years].tolist())
            yield Finding("warning", "confounded", words, value=factor, years=in_doubt)
    for (sets, in_doubt), factors in found.items():
        words = confounded(factors, years, sets, in_doubt, is_index=True)
        yield Finding("warning", "confounded", words, value=listing(factors), years=in_doubt)


def _problems(cells: Cells, index: Index) -> Iterator[Finding]:
    for problem in index.problems:
        severity: Severity = "note" if problem.status in NOTES else "warning"
        template = ADVICE[problem.status]
        if problem.status is Status.ZERO_VARIANCE and not problem.factors:
            severity, template = "warning", NO_RESIDUAL_VARIANCE
        words = _words(problem, cells)
        # A year's `status` tells of these, so they add no doubt of their own.
        value = words["factors"] or words["years"] or None
        yield Finding(severity, f"index_{problem.status}", template.format(**words), value=value)


def _many_levels(cells: Cells, index: Index) -> Iterator[Finding]:
    for factor in dict.fromkeys(term for name in index.fits for term in index.selections[name].terms):
        count = len(cells.levels[factor])
        if factor != YEAR and count > MANY_LEVELS:
            message = RARE_LEVELS.format(factor=factor, count=count)
            yield Finding("note", "index_many_levels", message, value=factor)


def _thin_levels(cells: Cells, index: Index) -> Iterator[Finding]:
    errors = index.yearly.scaled_log_se[index.yearly.scaled_log_se > 0]
    if not len(errors):
        return
    for thin in thin_levels(cells, index.fits):
        if thin.log_variance > MOST_ADDED_VARIANCE * np.median(errors) ** 2:
            names = cells.levels[thin.factor]
            hauls, positives = (cells.total(thin.factor, each) for each in (cells.hauls, cells.positives))
            levels = [f"{names[at]} ({positives[at]:.0f} positive of {hauls[at]:.0f})" for at in thin.codes]
            message = THIN_LEVELS.format(factor=thin.factor, levels=listing(levels))
            yield Finding(
                "warning", "index_thin_level", message, value=listing([names[at] for at in thin.codes])
            )


def _dependence(cells: Cells, index: Index, design_effect: float) -> Iterator[Finding]:
    by_hauls = index.yearly.degrees_of_freedom is None
    if index.fits and by_hauls and design_effect > MOST_INFLATION:
        message = CLUSTERED.format(ratio=design_effect)
        yield Finding("warning", "index_clustered_trips", message, value=f"{design_effect:.1f}")
    for part, fit in index.fits.items():
        ratio, chance = overdispersion(cells, fit)
        if ratio > MOST_INFLATION and chance < SIGNIFICANCE:
            severity: Severity = "warning" if by_hauls else "note"
            message = (OVERDISPERSED if by_hauls else OVERDISPERSED_CLUSTERS).format(part=part, ratio=ratio)
            yield Finding(severity, "index_overdispersed", message, value=f"{ratio:.1f}")


def _words(problem: Problem, cells: Cells) -> dict[str, str]:
    years = np.flatnonzero([] if problem.years is None else problem.years)
    return {
        "years": listing([cells.levels[YEAR][year] for year in years]),
        "part": problem.part or "",
        "factors": listing(problem.factors),
        "levels": listing(problem.levels),
        "count": str(len(problem.levels)),
        "reason": WHY_LEFT_OUT.get(problem.part or "", ""),
    }
