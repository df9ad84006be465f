"""An index from cells: choose each part's model, combine the parts, and give each year a status."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from bycatch.stats.arrays import Floats, Mask
from bycatch.stats.index import back_transform, scaling
from bycatch.stats.index.cells import YEAR, Cells, ClusterCells
from bycatch.stats.index.clusters import cluster_errors
from bycatch.stats.index.part_models import IndexPart, PartFit, PartName, TooManyLevelsError
from bycatch.stats.index.selection import Outcome, Random, StepwiseSelection
from bycatch.stats.latent.failure import NoFit

# Lo's squared CV is about 1 − exp(−s²), which can never pass 1. Beyond this s², the variance of a year's
# log mean, the interval is a fifth or more narrower than s² itself implies.
IMPRECISE_LOG_VARIANCE = 0.5
ROUNDING = 1e-6


class Status(StrEnum):
    """What to know about a year's index, the most serious first. A year gets the first that applies."""

    NO_POSITIVE = "no_positive"
    # These leave a year without an estimate.
    NOT_CONVERGED = "not_converged"
    TOO_MANY_LEVELS = "too_many_levels"
    TOO_FEW_HAULS = "too_few_hauls"
    CONFOUNDED = "confounded"
    SEPARATED = "separated"
    NOT_ABOVE_ZERO = "not_above_zero"
    # These leave it without a standard error.
    ONE_CLUSTER = "one_cluster"
    NO_VARIANCE = "no_variance"
    # These qualify the estimate of one year.
    ALL_POSITIVE = "all_positive"
    ONE_POSITIVE = "one_positive"
    IMPRECISE = "imprecise"
    # These qualify the model, and so every year.
    FACTOR_CONFOUNDED = "factor_confounded"
    FACTOR_NOT_FITTED = "factor_not_fitted"
    LEVELS_LEFT_OUT = "levels_left_out"
    FACTORS_ALIASED = "factors_aliased"
    ZERO_VARIANCE = "zero_variance"
    SINGLE_LEVEL = "single_level"
    OK = "ok"


@dataclass(frozen=True)
class Plan:
    """What to fit. With a `constant` there is one part, a normal model of ln(x + constant)."""

    terms: Sequence[str] = ()
    candidates: Sequence[str] = ()
    year_first: bool = True
    random: dict[PartName, Random] = field(default_factory=dict)
    constant: float | None = None


@dataclass(frozen=True)
class Problem:
    """A reason for a status. It concerns the years of the mask, or every year if there is none."""

    status: Status
    years: Mask | None = None
    part: PartName | None = None
    factors: tuple[str, ...] = ()
    levels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Yearly:
    """The index and its parts. Each array has an element for each year, which is NaN if it has no value."""

    estimate: Floats
    se: Floats
    proportion: Floats
    positive_rate: Floats
    problems: list[Problem]
    # The SE of ln(estimate) less its mean over years, in which error common to all years cancels.
    scaled_log_se: Floats = field(default_factory=lambda: np.zeros(0))
    # With clusters, the degrees of freedom of `se` and of `scaled_log_se`.
    degrees_of_freedom: Floats | None = None
    scaled_degrees_of_freedom: Floats | None = None
    # Their released names.
    freedom = property(lambda self: self.degrees_of_freedom)
    scaled_freedom = property(lambda self: self.scaled_degrees_of_freedom)


@dataclass(frozen=True)
class Index:
    """A standardised index. If a fit failed, `fits` is empty and `selections` shows what was tried."""

    yearly: Yearly
    problems: list[Problem]
    selections: dict[PartName, StepwiseSelection]
    fits: dict[PartName, PartFit]
    constant: float | None = None

    @property
    def status(self) -> list[Status]:
        order = list(Status)
        return [
            min(
                (each.status for each in self.problems if each.years is None or each.years[year]),
                key=order.index,
                default=Status.OK,
            )
            for year in range(len(self.yearly.estimate))
        ]


def standardise(cells: Cells, plan: Plan, legs: ClusterCells | None = None) -> Index:
    """The delta-lognormal index of Lo's method, with terms chosen as in SEDAR34-WP-01.

    It fits a logit model of presence and a normal model of ln(rate). The index is c·p, the product of their
    year means. Whatever the data, it returns: what could not be done is among the problems.

    Parameters
    ----------
    cells : The hauls' counts and sums, for each combination of year and levels.
    plan : The terms to fit or choose among, the random interactions, and any constant.
    legs : The same sums for each cluster in each cell, if the errors are to be cluster-robust.

    Returns
    -------
    Index : Its `yearly` has the estimates and their errors, and its `status` a word for each year.

    Examples
    --------
    Here 5 of 10 hauls caught 4 each in one year, and 2 of 10 caught 5 each in the next:

    >>> hauls, positives = np.array([10.0, 10.0]), np.array([5.0, 2.0])
    >>> years = {"year": ["2001", "2002"]}, {"year": np.arange(2)}
    >>> cells = Cells(*years, hauls, positives, positives, mean=np.log([4, 5]), squares=np.zeros(2))
    >>> index = standardise(cells, Plan())
    >>> index.yearly.estimate
    array([2., 1.])
    >>> combine(cells, index.fits, constant=None).se ** 2  # c²p(1 − p)/n, since the rates do not vary
    array([0.4, 0.4])
    """
    selections: dict[PartName, StepwiseSelection] = {}
    if not cells.positives.any():
        return _unfitted(cells, selections)
    names: list[PartName] = ["proportion", "positive"] if plan.constant is None else ["positive"]
    fits: dict[PartName, PartFit] = {}
    for name in names:
        selection = selections[name] = StepwiseSelection(IndexPart(name, cells))
        try:
            selection.choose_terms(plan.terms, plan.candidates, plan.year_first)
            selection.choose_random(plan.random.get(name, ()))
            fits[name] = selection.fit
        except NoFit:
            return _unfitted(cells, selections, Problem(Status.NOT_CONVERGED, part=name))
        except TooManyLevelsError as error:
            return _unfitted(cells, selections, Problem(Status.TOO_MANY_LEVELS, None, name, error.args))
    yearly = combine(cells, fits, plan.constant)
    if legs is not None:
        yearly = _by_clusters(yearly, cells, legs, fits, plan.constant)
    problems = [problem for each in selections.values() for problem in _model_problems(cells, each)]
    lone = tuple(factor for factor in cells.levels if factor != YEAR and len(cells.levels[factor]) == 1)
    if lone:
        problems.append(Problem(Status.SINGLE_LEVEL, factors=lone))
    return Index(yearly, [*yearly.problems, *problems], selections, fits, plan.constant)


def combine(cells: Cells, fits: dict[PartName, PartFit], constant: float | None) -> Yearly:
    """The index c·p with variance c²V(p) + p²V(c); or c − constant with variance V(c).

    `back_transform` turns the fits into each year's positive rate c and proportion p.

    Parameters
    ----------
    cells : The hauls' counts and sums.
    fits : The fit of each part, as in the result of `standardise`, which has an example.
    constant : What was added to each rate before its log was taken, or None for a delta-lognormal index.

    Returns
    -------
    Yearly : The estimates, with the errors of independent hauls.
    """
    positives = cells.total(YEAR, cells.positives)
    caught = positives > 0
    rate, rate_variance, problems = _positive_rates(fits["positive"])
    if constant is None:
        share, share_variance, more = _proportions(cells, fits["proportion"])
        estimate: Floats = rate * share
        variance: Floats = rate**2 * share_variance + share**2 * rate_variance
        problems += more
    else:
        share = np.full(len(caught), np.nan)
        estimate, variance, rate = rate - constant, rate_variance, share
    usable = caught & (estimate > 0)
    known = usable & (variance > 0) & (rate_variance >= 0)
    is_imprecise = fits["positive"].means.variance > IMPRECISE_LOG_VARIANCE
    problems += [
        Problem(Status.NOT_ABOVE_ZERO, estimate <= 0),
        Problem(Status.NO_VARIANCE, usable & ~known),
        Problem(Status.ONE_POSITIVE, usable & (positives == 1)),
        Problem(Status.IMPRECISE, known & (positives > 1) & is_imprecise),
    ]
    covariance = scaling.log_covariance(fits, np.where(usable, estimate, 0), share, constant)
    scaled_log_se = scaling.scaled_log_se(np.where(usable, estimate, 0), covariance, positives)
    return Yearly(
        estimate=np.where(usable, estimate, np.where(caught, np.nan, 0.0)),
        se=np.sqrt(np.where(known, variance, np.nan)),
        proportion=share,
        positive_rate=np.where(rate > 0, rate, np.nan),
        problems=_without_catch(caught) + _in_years(problems, caught),
        scaled_log_se=np.where(known, scaled_log_se, np.nan),
    )


def _by_clusters(
    yearly: Yearly,
    cells: Cells,
    by_cluster: ClusterCells,
    fits: dict[PartName, PartFit],
    constant: float | None,
) -> Yearly:
    """The same estimates, with errors from the spread between clusters."""
    estimate = np.nan_to_num(yearly.estimate)
    slopes = scaling.log_slopes(estimate, yearly.proportion, constant)
    centring = scaling.centring_matrix(estimate, cells.total(YEAR, cells.positives))
    (log_se, scaled_se), degrees_of_freedom, lone = cluster_errors(cells, by_cluster, fits, slopes, centring)
    # Clusters that agree to the last digit give no estimate of the variance.
    agree = (yearly.se > 0) & (estimate * log_se < ROUNDING * yearly.se)
    known = (yearly.se > 0) & ~lone & ~agree
    lacking = [Problem(Status.ONE_CLUSTER, lone), Problem(Status.NO_VARIANCE, agree & ~lone)]
    return replace(
        yearly,
        se=np.where(known, estimate * log_se, np.nan),
        scaled_log_se=np.where(known, scaled_se, np.nan),
        degrees_of_freedom=np.where(known, degrees_of_freedom[0], np.nan),
        scaled_degrees_of_freedom=np.where(known, degrees_of_freedom[1], np.nan),
        problems=yearly.problems + _in_years(lacking, estimate > 0),
    )


def _in_years(problems: list[Problem], years: Mask) -> list[Problem]:
    """The problems that concern any of these years, cut down to them."""
    cut = [(each, years if each.years is None else each.years & years) for each in problems]
    return [Problem(each.status, mask, each.part, each.factors) for each, mask in cut if mask.any()]


def _without_catch(caught: Mask) -> list[Problem]:
    return [] if caught.all() else [Problem(Status.NO_POSITIVE, ~caught)]


def _unfitted(cells: Cells, selections: dict[PartName, StepwiseSelection], *reasons: Problem) -> Index:
    caught = cells.total(YEAR, cells.positives) > 0
    nothing = np.full(len(caught), np.nan)
    problems = [*_without_catch(caught), *reasons]
    yearly = Yearly(np.where(caught, np.nan, 0.0), nothing, nothing, nothing, problems, nothing)
    return Index(yearly, problems, selections, {})


def _confounded(fit: PartFit) -> Problem:
    return Problem(Status.CONFOUNDED, fit.means.confounded, fit.part, fit.means.confounders)


def _positive_rates(fit: PartFit) -> tuple[Floats, Floats, list[Problem]]:
    means = fit.means
    if fit.residual_df < 1:
        nothing = np.full(len(means.mean), np.nan)
        return nothing, nothing, [Problem(Status.TOO_FEW_HAULS, part=fit.part)]
    rate, variance = back_transform.lognormal_mean(
        means.mean, means.variance, fit.residual_variance, fit.residual_df
    )
    return rate, variance if fit.residual_variance > 0 else np.zeros_like(rate), [_confounded(fit)]


def _proportions(cells: Cells, fit: PartFit) -> tuple[Floats, Floats, list[Problem]]:
    """A year that the fit set aside has a proportion of 0 or 1 only if its own hauls all say so.

    Hauls in levels where the species was never caught do not count: the index leaves those levels out.
    """
    share, variance = back_transform.proportion(fit.means.mean, fit.means.variance)
    pooled = fit.cells
    in_range = np.ones(len(pooled), bool)
    for factor in fit.terms - {YEAR}:
        in_range &= (pooled.total(factor, pooled.positives) > 0)[pooled.codes[factor]]
    caught = cells.total(YEAR, cells.positives) > 0
    set_aside = pooled.total(YEAR, fit.finite.astype(float)) == 0
    full = set_aside & caught & (pooled.total(YEAR, (pooled.hauls - pooled.positives) * in_range) == 0)
    share[~caught] = 0
    share[full], variance[full] = 1, 0
    problems = [Problem(Status.ALL_POSITIVE, full), Problem(Status.SEPARATED, set_aside & ~full, fit.part)]
    return share, variance, [*problems, _confounded(fit)]


def _model_problems(cells: Cells, selection: StepwiseSelection) -> list[Problem]:
    fit, part = selection.fit, selection.part.name

    def passed_over(*outcomes: Outcome) -> tuple[str, ...]:
        terms = (trial.term for trial in selection.trials if trial.outcome in outcomes)
        return tuple(dict.fromkeys(term for term in terms if term not in selection.terms))

    named = {
        Status.FACTOR_CONFOUNDED: passed_over(Outcome.CONFOUNDED),
        Status.FACTOR_NOT_FITTED: passed_over(Outcome.NOT_CONVERGED, Outcome.TOO_MANY_LEVELS),
        Status.FACTORS_ALIASED: fit.means.aliased,
        Status.ZERO_VARIANCE: tuple(factor for factor, variance in fit.variances.items() if variance == 0),
    }
    problems = [Problem(status, None, part, factors) for status, factors in named.items() if factors]
    if fit.residual_variance == 0:
        problems.append(Problem(Status.ZERO_VARIANCE, part=part))
    has_mean = ~np.isnan(fit.means.mean)[cells.codes[YEAR]]
    for factor, weights in fit.means.weights.items():
        left_out = np.flatnonzero((cells.total(factor, cells.hauls * has_mean) > 0) & (weights == 0))
        if len(left_out):
            levels = tuple(cells.levels[factor][level] for level in left_out)
            problems.append(Problem(Status.LEVELS_LEFT_OUT, None, part, (factor,), levels))
    return problems
