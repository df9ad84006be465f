"""How much more the hauls vary, trip by trip, than their model allows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.optimise import positive_inverse
from bycatch.stats.latent.posterior import LatentDraws, draw, draw_about
from bycatch.stats.model.data import SITE, YEAR, ModelHauls, Predictors, Targets
from bycatch.stats.model.fit import FittedModel, ModelPart
from bycatch.stats.model.means import known_effects
from bycatch.stats.model.prediction import all_drawn_sums, predict, summing

DRAWS = 2_000
# Each draw of the fields must be predicted at every site, so each serves twice.
FIELD_DRAWS = DRAWS // 2
# With fewer degrees of freedom, the scaled inverse χ² distribution of a variance has no mean.
FEWEST_DF = 3
TRACE_DRAWS = 200
# A parameter needs about ten events, as a regression's coefficient does.
FEWEST_TRIPS = 10


class DesignEffect(NamedTuple):
    ratio: float
    degrees_of_freedom: float


def design_effect(model: FittedModel, part: ModelPart, *, is_for_index: bool = False) -> DesignEffect:
    """The variance of the trips' scores over what the model expects of them (Rao and Scott 1981).

    Without trips this is the Pearson dispersion of a quasi-likelihood. The fit takes some of each residual,
    so the sum is over the trips less the effective number of coefficients that differ between trips.
    """
    point, hauls = part.fit.point, model.hauls
    weights, score = point.problem.weights, point.log_density.first
    fitted = point.problem.coefficients + point.posterior.effective_df.sum()
    if hauls.trip is None and model.design.fields:
        ratio = _with_leverage(point, is_for_index=is_for_index)
        return DesignEffect(ratio, max(weights.sum() - fitted, FEWEST_DF))
    if hauls.trip is None:
        squares, units = weights @ score**2, weights.sum()
    else:
        trip = hauls.trip[part.rows]
        squares, units = (sum_by(trip, weights * score) ** 2).sum(), len(np.unique(trip))
        fitted = min(fitted, _leverage_of_trips(model, part))
    degrees_of_freedom = max(units - fitted, FEWEST_DF)
    ratio = float(squares / point.information.sum() * max(units / degrees_of_freedom, 1))
    return DesignEffect(ratio, degrees_of_freedom)


def _with_leverage(point: LaplacePoint, *, is_for_index: bool) -> float:
    """The Pearson dispersion, with each haul's expected squared residual reduced by its own leverage.

    A field takes up much of a large catch's residual and little of a zero's. For an index, hauls are weighted
    by their influence on the coefficients, which gives the mean ratio of sandwich to model variance.
    """
    problem = point.problem
    root = np.linalg.cholesky(positive_inverse(point.beta_information))
    by_value = point.scales[:, None] * point.mode_by_beta @ root
    influence = ((problem.fixed @ root + problem.latent.times(by_value)) ** 2).sum(axis=1)
    leverage = np.clip(point.information * (point.posterior.variances + influence), 0, 1)
    share = influence if is_for_index else np.ones(len(influence))
    return float(
        share
        @ (problem.weights * point.log_density.first**2)
        / (share @ (point.information * (1 - leverage)))
    )


def _leverage_of_trips(model: FittedModel, part: ModelPart) -> float:
    """The sum of the trips' leverages: how many of their degrees of freedom the fit takes.

    A field or smooth spends most of its own on differences within trips, and these do not count. The latent
    values' share is a trace, found from draws (Hutchinson 1990).
    """
    assert model.hauls.trip is not None
    point, trip = part.fit.point, model.hauls.trip[part.rows]
    information, latent = np.abs(point.information), point.problem.latent
    totals = sum_by(trip, information)
    by_trip = summing(trip, information / np.sqrt(totals[trip]), len(totals))
    by_value = sparse.hstack(
        [by_trip @ latent.sparse, sparse.csr_array(by_trip @ latent.dense)], format="csr"
    )
    by_beta = by_trip @ point.problem.fixed + by_value @ (point.scales[:, None] * point.mode_by_beta)
    errors = point.curvature.correlate(np.random.default_rng(0).standard_normal((latent.size, TRACE_DRAWS)))
    latent_leverage = ((by_value @ (point.scales[:, None] * errors)) ** 2).sum() / TRACE_DRAWS
    return float((positive_inverse(point.beta_information) * (by_beta.T @ by_beta)).sum() + latent_leverage)


def draw_parts(
    model: FittedModel, rng: np.random.Generator, *, is_for_index: bool = False
) -> tuple[list[LatentDraws], Floats]:
    """Each part's draws, and the design effect of each draw, which is never below the model's own 1."""
    draws, inflations, count = [], [], FIELD_DRAWS if model.design.fields else DRAWS
    for place, part in enumerate(model.parts):
        ratio, degrees_of_freedom = design_effect(model, part, is_for_index=is_for_index)
        chi_square = rng.chisquare(round(degrees_of_freedom), count)
        inflations.append(np.maximum(ratio * degrees_of_freedom / chi_square, 1))
        arguments = inflations[-1], known_effects(model.design), rng
        draws.append(
            draw_about(part.fit, model.field_means[place].centre, *arguments)
            if model.design.fields
            else draw(part.fit, *arguments)
        )
    if model.design.formula.is_calibrated:
        _calibrate(model, draws)
    return draws, np.max(inflations, axis=0)


def _calibrate(model: FittedModel, draws: list[LatentDraws]) -> None:
    """Moves the intercept so that, at each set of variances, the median draw gives the hauls' own catch.

    The fitted calibration holds only at the fitted SDs: at another SD of trips, the mean over them differs.
    """
    design, hauls = model.design, model.hauls
    named = [each.term for each, hidden in zip(design.random, design.averaged, strict=False) if not hidden]
    named += [each.term for each in (*design.fixed, *design.fields)]
    factors = sorted(
        {YEAR, *[SITE] * bool(design.fields), *(name for term in named for name in term.factors)}
    )
    levels, group = np.unique([hauls.rows.codes[name] for name in factors], axis=1, return_inverse=True)
    groups = Predictors(dict(zip(factors, levels, strict=True)), {})
    own = predict(model, Targets(groups, group, hauls.rows.values, hauls.count * hauls.effort))
    [drawn] = all_drawn_sums(own, draws, sparse.csr_array(np.ones((1, len(groups)))))
    excess = np.log(drawn / own.catch.sum())
    for part in draws:
        point = np.unique(part.variances, axis=1, return_inverse=True)[1]
        shift = np.array([np.median(excess[point == each]) for each in range(point.max() + 1)])[point]
        excess -= shift
        draws[-1].beta[0] -= shift


def can_estimate_trip_sd(hauls: ModelHauls) -> bool:
    """Whether enough trips had catch on two hauls or more for an SD between trips to be estimated.

    With fewer, nearly every trip is all zeros, and the Laplace approximation puts the SD far too high (Joe
    2008).
    """
    if hauls.trip is None:
        return False
    return int((hauls.sum_by(hauls.trip, hauls.catch > 0) > 1).sum()) >= FEWEST_TRIPS
