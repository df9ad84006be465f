"""Draws of a fit's coefficients and latent values, which allow for the error of its variances too.

A variance from few years is poorly known, and often estimated as 0. Intervals that took it as known would
be far too narrow. So the fit is repeated at other likely variances, and these are mixed by their marginal
likelihoods, as in INLA (Rue, Martino and Chopin 2009).
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import special

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.laplace import LaplacePoint, RoughPoint
from bycatch.stats.latent.optimise import LatentFit, best_coefficients, positive_inverse
from bycatch.stats.latent.prior import ShapedPrecision
from bycatch.stats.latent.variational import TOLERANCE, VariationalPoint, is_biased, nearest_normal, tempered

# More variances need more points to cover them.
POINTS_PER_VARIANCE = 8
# Importance sampling needs a proposal that is wider than its target, and a variance's likelihood is skewed.
WIDENING = 1.5
# The scale of a half-normal prior on each SD (Gelman 2006). With few levels the likelihood alone has no
# bound. At an SD of 1, one level in twenty is over 7 times above or below the median.
# A smooth or field needs a far larger SD where a species keeps to part of the fishery, so its scale is at
# least its fitted SD. A smaller one would give draws of another model than the estimate's.
PRIOR_SD = 1.0
# The draws come from at most this many points, chosen by systematic resampling.
POINTS_DRAWN = 10
MIRRORED_POINTS = 4
PILOT_DRAWS = 32


class LatentDraws(NamedTuple):
    """One column a draw."""

    beta: Floats
    # The latent values times their SDs, for those that were asked for.
    effects: Floats
    # The SDs and the family's parameters.
    variances: Floats


def _normal_scores(count: int, size: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube of standard normals, one row a point."""
    return special.ndtri((rng.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T + 0.5) / count)


class _Proposal:
    """The normal approximation to the posterior of the variances.

    A dispersion has no prior, but its proposal is no wider than if it had.
    """

    def __init__(self, fit: LatentFit, inflation: float) -> None:
        problem = fit.point.problem
        count, blocks = problem.coefficients, len(problem.latent.blocks)
        precision = positive_inverse(fit.covariance[count:, count:])
        self._beta_slopes = fit.covariance[:count, count:] @ precision
        self._own = fit.point.parameters[count:]
        # An SD with a prior of its own has that in its precision already.
        needs_prior = ~np.pad(problem.latent.has_sd_prior, (0, len(precision) - blocks))
        self.scale = np.full(len(precision), PRIOR_SD)
        for place, block in enumerate(problem.latent.blocks):
            if block.is_dense or isinstance(block.precision, ShapedPrecision):
                self.scale[place] = max(PRIOR_SD, abs(self._own[place]))
        covariance = positive_inverse(precision / inflation + np.diag(needs_prior / self.scale**2))
        self.root = np.linalg.cholesky(covariance)
        is_shrunk = needs_prior & (np.arange(len(precision)) < blocks)
        self.centre = self._own - covariance @ (self._own * is_shrunk / self.scale**2)

    def step(self, scores: Floats) -> Floats:
        """From the fit's parameters to those with these normal scores."""
        step = self.centre - self._own + self.root @ scores
        return np.append(self._beta_slopes @ step, step)


def _mixture(fit: LatentFit, inflation: float, rng: np.random.Generator) -> tuple[list[LaplacePoint], Floats]:
    best, problem = fit.point, fit.point.problem
    count, blocks = problem.coefficients, len(problem.latent.blocks)
    if len(best.parameters) == count:
        return [best], np.ones(1)
    proposal = _Proposal(fit, inflation)
    centre, root, points, log_weights = proposal.centre, proposal.root, [], []
    for scores in _normal_scores(POINTS_PER_VARIANCE * len(root), len(root), rng):
        parameters = best.parameters + proposal.step(WIDENING * scores)
        with suppress(NoFit, np.linalg.LinAlgError):
            point = best_coefficients(RoughPoint(problem, parameters, best), TOLERANCE)
            marginal = point.objective / inflation - np.linalg.slogdet(point.beta_information)[1] / 2
            prior = (
                -((parameters[count:] / proposal.scale)[:blocks][~problem.latent.has_sd_prior] ** 2).sum() / 2
            )
            log_weights.append(marginal + prior - _log_proposal(fit, centre, root, parameters))
            points.append(point)
    if not points:
        raise NoFit("it cannot be fitted at variances near its own, so its error is unknown")
    return points, special.softmax(log_weights)


def _log_proposal(fit: LatentFit, centre: Floats, root: Floats, parameters: Floats) -> float:
    """The proposal's log density, summed over the signs of the parameters whose sign does not matter."""
    count = fit.point.problem.coefficients
    images = parameters[None, count:]
    for place in np.flatnonzero(fit.point.problem.is_signless[count:]):
        images = np.vstack([images, images * np.where(np.arange(len(root)) == place, -1, 1)])
    scores = np.linalg.solve(WIDENING * root, (images - centre).T)
    return float(special.logsumexp(-(scores**2).sum(axis=0) / 2))


def draw(fit: LatentFit, inflations: Floats, wanted: np.ndarray, rng: np.random.Generator) -> LatentDraws:
    """One draw for each of `inflations`, which are draws of the design effect.

    Parameters
    ----------
    fit : LatentFit
    inflations : array
        1 where the model's own variance holds. The variance that comes from the prior is not inflated.
    wanted : array of bool
        The latent values to return.
    rng : Generator
    """
    inflation = float(np.median(inflations))
    points, weights = _mixture(fit, inflation, rng)
    turns = (rng.permutation(len(inflations)) % POINTS_DRAWN + 0.5) / POINTS_DRAWN
    chosen = np.searchsorted(np.cumsum(weights), turns)
    count = fit.point.problem.coefficients
    sizes = (count, int(wanted.sum()), len(fit.point.parameters) - count)
    draws = LatentDraws(*(np.empty((size, len(inflations))) for size in sizes))
    for place, stream in zip(np.unique(chosen), rng.spawn(len(points)), strict=False):
        own = np.flatnonzero(chosen == place)
        point = _allowing_for_skew(tempered(points[place], inflation), stream)
        for whole, part in zip(draws, _draws_at(point, inflations[own], wanted, stream), strict=True):
            whole[:, own] = part
    return draws


def draw_about(
    fit: LatentFit, centre: LaplacePoint, inflations: Floats, wanted: np.ndarray, rng: np.random.Generator
) -> LatentDraws:
    """As `draw`, where a factor is too costly for importance sampling. `centre` is the fit's nearest normal.

    The variances are taken at mirrored points of their normal approximation, with equal weights.
    """
    inflation, everything = float(np.median(inflations)), np.ones(len(wanted), bool)
    proposal, parts = _Proposal(fit, inflation), []
    scores = rng.standard_normal((MIRRORED_POINTS, len(proposal.root)))
    # Each variance then has exactly its own spread over the points.
    scores /= np.sqrt((scores**2).mean(axis=0))
    shares = np.array_split(inflations, 2 * MIRRORED_POINTS)
    for own, share in zip([*scores, *-scores], shares, strict=True):
        point: LaplacePoint = VariationalPoint(centre.problem, centre.parameters + proposal.step(own), centre)
        point = tempered(best_coefficients(point, TOLERANCE), inflation)
        drawn = _draws_at(point, share, everything, rng)
        beta, effects = drawn.beta[:, :PILOT_DRAWS], drawn.effects[:, :PILOT_DRAWS]
        if is_biased(
            point, (point.problem.fixed @ beta + point.problem.latent.times(effects)).var(axis=1, ddof=1)
        ):
            point = _allowing_for_skew(point, rng)
            drawn = _draws_at(point, share, everything, rng)
        parts.append(drawn._replace(effects=drawn.effects[wanted]))
    return LatentDraws(*(np.hstack(each, dtype=np.float32) for each in zip(*parts, strict=True)))


def _draws_at(
    point: LaplacePoint, inflations: Floats, wanted: np.ndarray, rng: np.random.Generator
) -> LatentDraws:
    beta, values = _errors(point, _normals(point, len(inflations), rng), inflations / point.problem.inflation)
    effects = (point.scales[:, None] * (point.mode[:, None] + values))[wanted]
    return LatentDraws(
        point.beta[:, None] + beta, effects, point.parameters[len(beta) :, None].repeat(len(inflations), 1)
    )


def _normals(point: LaplacePoint, draws: int, rng: np.random.Generator) -> Floats:
    return rng.standard_normal((len(point.beta) + len(point.mode), draws))


def _errors(point: LaplacePoint, normals: Floats, inflations: Floats | float) -> tuple[Floats, Floats]:
    """Draws of β and of the latent values about this point.

    `inflations` are the draws' design effects over the point's own. With P the prior's precision and J the
    posterior's, J⁻¹P gives the prior's share of an error. Only the rest, the data's share, is stretched.
    """
    covariance, count = positive_inverse(point.beta_information), len(point.beta)
    beta = np.linalg.cholesky(covariance) @ normals[:count]
    values = point.curvature.correlate(normals[count:]) + point.mode_by_beta @ beta
    prior_gradient = point.prior.matrix @ values
    prior_beta = covariance @ (point.problem.penalty @ beta + point.mode_by_beta.T @ prior_gradient)
    prior_values = point.curvature.solve(prior_gradient) + point.mode_by_beta @ prior_beta
    stretch = np.sqrt(inflations)
    return prior_beta + stretch * (beta - prior_beta), prior_values + stretch * (values - prior_values)


def _allowing_for_skew(point: LaplacePoint, rng: np.random.Generator) -> LaplacePoint:
    """The nearest normal, with the variance of η taken from a few draws."""
    problem, normals = point.problem, _normals(point, PILOT_DRAWS, rng)

    def variance_at(point: LaplacePoint) -> Floats:
        beta, values = _errors(point, normals, 1)
        errors = problem.fixed @ beta + problem.latent.times(point.scales[:, None] * values)
        return np.einsum("ij,ij->i", errors, errors) / PILOT_DRAWS

    return nearest_normal(point, variance_at)
