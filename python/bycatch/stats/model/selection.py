"""Chooses terms and family by AIC, BIC or cross-validation."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from bycatch.fitting import Run
from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.laplace import LaplacePoint, RoughPoint
from bycatch.stats.latent.optimise import best_coefficients
from bycatch.stats.model.data import SITE, ModelHauls, Predictors
from bycatch.stats.model.design import ModelDesign
from bycatch.stats.model.diagnostics import misfit_levels
from bycatch.stats.model.fit import FittedModel, fit_model, weak_prior
from bycatch.stats.model.formula import ModelFormula, Names
from bycatch.stats.space.mesh import Mesh
from bycatch.stats.space.sites import Sites

FOLDS = 5
# With fields, whole blocks of neighbouring hauls are left out (Roberts et al. 2017): twenty in each fold.
BLOCKS = 20 * FOLDS
# Up to this many candidates, every subset is tried: 32 formulas. Stepping through six tries nearly as many.
MOST_FOR_ALL_SUBSETS = 5
MOST_MODELS = 1_000
FOLD_TOLERANCE = 0.01
# A model wins clearly by over CLEAR, and is a close alternative within NEAR. For cross-validation these are
# SEs of the paired difference. Those of AIC and BIC are as in Burnham and Anderson (2002).
CLEAR = {"cross_validation": 3, "aic": 10, "bic": 10}
NEAR = {"cross_validation": 1, "aic": 2, "bic": 2}
# The fits of this many of each family's best formulas are kept.
MOST_KEPT = 4


class Deviances(NamedTuple):
    """The deviances of held-out hauls. A unit is what was held out whole: a block, a trip or a haul."""

    by_fold: Floats
    by_unit: Floats
    # How many like units each stands for.
    units: Floats


@dataclass(frozen=True)
class FitSummary:
    family: str
    formula: ModelFormula
    # Why it has no fit, if it has none.
    failure: NoFit | None = None
    log_likelihood: float = np.nan
    parameters: float = np.nan
    aic: float = np.nan
    bic: float = np.nan
    cross_validation: float = np.nan


@dataclass(frozen=True)
class Search:
    hauls: ModelHauls
    sizes: Mapping[str, int]
    groups: Predictors
    formula: ModelFormula
    families: Sequence[str]
    candidates: Sequence[Names]
    # The field of `FitSummary` to minimise.
    criterion: str
    mesh: Mesh | None = None
    # Whether each formula is tried without its fields too.
    tries_without_fields: bool = False
    # A fit on the mesh, which the others start from.
    pilot: FittedModel | None = None
    # The family that is kept unless another is clearly better.
    safer_family: str | None = None


class Candidate(NamedTuple):
    trial: FitSummary
    model: FittedModel
    deviances: Deviances | None


@dataclass(frozen=True)
class Choice:
    trials: list[FitSummary]
    chosen: FitSummary | None
    model: FittedModel | None
    is_cut_short: bool
    # Models that scored about as well as the chosen one, or better.
    alternatives: list[FittedModel] = field(default_factory=list)
    # The chosen model on a coarser mesh, if it has fields and could be fitted there.
    coarser: FittedModel | None = None


def spatial_blocks(hauls: ModelHauls, sites: Sites) -> Integers:
    """Each row's block of neighbours. A trip's hauls all go with the block that has the most of them."""
    own, site = np.unique(hauls.rows.codes[SITE], return_inverse=True)
    block = sites.surface.rounded(sites.points[own], sites.spacing_for(BLOCKS, own))[1][site]
    if hauls.trip is None:
        return block
    return sparse.csr_array((hauls.count, (hauls.trip, block))).argmax(axis=1)[hauls.trip]


def held_out(hauls: ModelHauls, blocks: Integers | None = None) -> Iterator[Floats]:
    """How many of each row's hauls are in each fold. Trips, or else the blocks, stay whole.

    Trips are assigned in order of year and catch, so every fold has its share of each and no seed matters.
    """
    year = hauls.rows.year.astype(float)
    if blocks is not None:
        hauls, year = replace(hauls, trip=blocks), 0 * year
    if hauls.trip is None:
        order = np.lexsort((hauls.catch, year))
        end = np.empty(len(order))
        end[order] = np.cumsum(hauls.count[order])
        for fold in range(FOLDS):
            yield (end + fold) // FOLDS - (end - hauls.count + fold) // FOLDS
        return
    _, first, trip = np.unique(hauls.trip, return_index=True, return_inverse=True)
    rank = np.argsort(np.lexsort((hauls.sum_by(trip, hauls.catch).round(9), year[first])))
    for fold in range(FOLDS):
        yield hauls.count * (rank[trip] % FOLDS == fold)


def refit(model: FittedModel, count: Floats) -> list[LaplacePoint]:
    """Refits the coefficients and effects to `count` of each row's hauls, at the whole fit's variances.

    They have the weak prior, since the hauls left out may have a level's only catch.
    """
    prior, points = weak_prior(model.design), []
    for part, whole in zip(model.parts, model.points, strict=True):
        problem = replace(whole.problem, weights=count[part.rows], penalty=prior)
        points.append(best_coefficients(RoughPoint(problem, whole.parameters, whole), FOLD_TOLERANCE))
    return points


def cross_validate(
    model: FittedModel, blocks: Integers | None = None, *, drops_largest: bool = False
) -> Deviances:
    """The Poisson deviance of hauls left out of the fit: 2(y ln(y/μ) − y + μ).

    It needs only the predicted mean, so it compares counts with weights and one part with two, and the true
    mean is its minimum (Gneiting 2011). `drops_largest` leaves the largest catch and its trip out of
    every fit and score.
    """
    hauls, by_fold, by_row = model.hauls, [], np.zeros(len(model.hauls.count))
    if drops_largest:
        largest = hauls.catch.argmax()
        is_dropped = np.arange(len(by_row)) == largest
        dropped = is_dropped if hauls.trip is None else hauls.count * (hauls.trip == hauls.trip[largest])
        hauls = replace(hauls, count=hauls.count - dropped)
    for left_out in held_out(hauls, blocks):
        kept, test = hauls.count - left_out, left_out > 0
        points = refit(model, kept)
        mean = model.catch_at(points, model.field_means_at(points))
        mean *= model.calibration_for(mean, kept)
        deviance = 2 * left_out[test] * special.kl_div(hauls.catch[test], mean[test])
        by_row[test] += deviance
        by_fold.append(deviance.sum())
    if not np.isfinite(by_fold).all():
        raise NoFit("its predictions of hauls left out are not finite")
    if (unit := hauls.trip if blocks is None else blocks) is None:
        return Deviances(np.array(by_fold), by_row / np.maximum(hauls.count, 1), hauls.count)
    by_unit = sum_by(np.unique(unit, return_inverse=True)[1], by_row)
    return Deviances(np.array(by_fold), by_unit, np.ones(len(by_unit)))


def _se_of_sum(values: Floats, counts: Floats) -> float:
    total = counts.sum()
    return float(np.sqrt(counts @ (values - counts @ values / total) ** 2 * total / max(total - 1, 1)))


def score_advantage(first: Candidate, second: Candidate, criterion: str) -> float:
    """How much better the first scored: in units of AIC or BIC, or in SEs of the paired difference.

    The SE is the larger of that between units and that between folds. One large catch shows in the first
    where it is left out, and in the second where it moves the predictions of all other hauls.
    """
    if not (first.deviances and second.deviances):
        return float(getattr(second.trial, criterion) - getattr(first.trial, criterion))
    (folds, units, counts), (other_folds, other_units, _) = first.deviances, second.deviances
    se = max(_se_of_sum(other_units - units, counts), _se_of_sum(other_folds - folds, np.ones(FOLDS)))
    # A difference that is only rounding has an SE as small as itself.
    return float((other_folds - folds).sum() / (se + 1e-6 * folds.sum() + 1e-12))


def fit_candidate(
    search: Search, family: str, formula: ModelFormula, *, is_rough: bool = False
) -> FittedModel:
    pilot = search.pilot if formula.fields else None
    if pilot and (pilot.family, pilot.design.formula, pilot.design.mesh) == (family, formula, search.mesh):
        return pilot
    design = ModelDesign(formula, search.hauls, search.sizes, search.groups, search.mesh)
    return fit_model(family, design, search.hauls, pilot, is_rough=is_rough)


def failed_trial(family: str, formula: ModelFormula, error: NoFit | np.linalg.LinAlgError) -> FitSummary:
    failure = error if isinstance(error, NoFit) else NoFit("its equations have no single solution")
    return FitSummary(family, formula, failure.with_traceback(None))


def _blocks(search: Search) -> Integers | None:
    return spatial_blocks(search.hauls, search.mesh.sites) if search.mesh else None


def _try(search: Search, family: str, formula: ModelFormula) -> Candidate | FitSummary:
    """Fits and scores one model. If it fails, there is only the summary that says why."""
    try:
        model = fit_candidate(search, family, formula)
        deviances = None
        has_alternatives = search.candidates or search.families[1:] or search.tries_without_fields
        if search.criterion == "cross_validation" and has_alternatives:
            with np.errstate(all="ignore"):
                deviances = cross_validate(model, _blocks(search))
    except (NoFit, np.linalg.LinAlgError) as error:
        return failed_trial(family, formula, error)
    score = deviances.by_fold.sum() / search.hauls.count.sum() if deviances else np.nan
    trial = FitSummary(
        family, formula, None, model.log_likelihood, model.parameters, model.aic, model.bic, score
    )
    return Candidate(trial, model, deviances)


def _ranked(best_fits: list[Candidate], new: Candidate, criterion: str) -> list[Candidate]:
    """The best few fits of each family, best first, once the new one is added. A tie goes to the earlier."""
    score = getattr(new.trial, criterion)
    scores = np.array([getattr(each.trial, criterion) for each in best_fits])
    place = int(np.sum(~(score < scores - 1e-9 * np.abs(scores))))
    ranked = [*best_fits[:place], new, *best_fits[place:]]
    families = [each.trial.family for each in ranked]
    return [each for at, each in enumerate(ranked) if families[:at].count(families[at]) < MOST_KEPT]


def _wins_without_largest(search: Search, first: Candidate, second: Candidate) -> bool:
    """Whether the first still wins clearly without the largest catch, which sways four folds of five."""
    if not first.deviances:
        return True
    try:
        with np.errstate(all="ignore"):
            first, second = (
                each._replace(deviances=cross_validate(each.model, _blocks(search), drops_largest=True))
                for each in (first, second)
            )
    except (NoFit, np.linalg.LinAlgError):
        return False
    return score_advantage(first, second, search.criterion) > CLEAR[search.criterion]


def _preferred(search: Search, best_fits: list[Candidate]) -> Candidate:
    """The safer family's best fit, unless another family's is clearly better and fits every level."""
    best = best_fits[0]
    safer = next((each for each in best_fits if each.trial.family == search.safer_family), best)
    is_clear = score_advantage(best, safer, search.criterion) > CLEAR[search.criterion]
    is_sound = is_clear and not any(misfit_levels(best.model, is_strict=True))
    return best if is_sound and _wins_without_largest(search, best, safer) else safer


def choose(search: Search, run: Run = map) -> Choice:
    """The best of every subset of the candidates or, where they are many, of a stepwise search from none."""
    trials: dict[Hashable, FitSummary] = {}
    everyone = range(len(search.candidates))
    is_stepwise = len(everyone) > MOST_FOR_ALL_SUBSETS
    sizes = range(2 if is_stepwise else len(everyone) + 1)
    subsets = [frozenset(subset) for size in sizes for subset in combinations(everyone, size)]
    bare_formulas = [replace(search.formula, fields=())] * search.tries_without_fields + [search.formula]
    best_fits, subset_of, chosen = list[Candidate](), dict[Hashable, frozenset[int]](), None
    while subsets and len(trials) < MOST_MODELS:
        untried = {}
        for subset, bare in product(subsets, bare_formulas):
            formula = bare.plus(search.candidates[place] for place in sorted(subset))
            subset_of.setdefault(formula.identity, subset)
            for family in search.families:
                if (key := (family, formula.identity)) not in trials and key not in untried:
                    untried[key] = formula
        keys, subsets = list(untried)[: MOST_MODELS - len(trials)], []
        fits = run(partial(_try, search), [family for family, _ in keys], [untried[key] for key in keys])
        for key, tried in zip(keys, fits, strict=True):
            trials[key] = tried if isinstance(tried, FitSummary) else tried.trial
            if isinstance(tried, Candidate):
                best_fits = _ranked(best_fits, tried, search.criterion)
        if best_fits and (preferred := _preferred(search, best_fits)) is not chosen:
            chosen = preferred
            subsets = [
                subset_of[chosen.trial.formula.identity] ^ {place} for place in everyone if is_stepwise
            ]
    if not chosen:
        return Choice(list(trials.values()), None, None, is_cut_short=False)
    alternatives = [
        each.model
        for each in best_fits
        if each is not chosen
        and score_advantage(chosen, each, search.criterion) < NEAR[search.criterion]
        and not any(misfit_levels(each.model, is_strict=each.trial.family != chosen.trial.family))
    ]
    return Choice(list(trials.values()), chosen.trial, chosen.model, bool(subsets), alternatives)
