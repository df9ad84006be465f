"""Fits one family with one formula."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, Mask
from bycatch.stats.latent import families
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.optimise import (
    LatentFit,
    best_coefficients,
    maximise,
    maximise_from,
    positive_inverse,
)
from bycatch.stats.latent.problem import Latent, LatentProblem
from bycatch.stats.model.data import ModelHauls
from bycatch.stats.model.design import ModelDesign
from bycatch.stats.model.field_means import FieldMean, bias_correction, field_mean
from bycatch.stats.model.formula import field_name
from bycatch.stats.model.means import marginal_rate, unseen_levels

CATCH, PROPORTION, POSITIVE = "catch", "proportion", "positive"
FAMILIES: dict[str, dict[str, type[families.Family]]] = {
    "poisson": {CATCH: families.Poisson},
    "negative_binomial": {CATCH: families.NegativeBinomial},
    "negative_binomial_1": {CATCH: families.NegativeBinomial1},
    "tweedie": {CATCH: families.Tweedie},
    "delta_lognormal": {PROPORTION: families.Bernoulli, POSITIVE: families.Lognormal},
    "delta_gamma": {PROPORTION: families.Bernoulli, POSITIVE: families.Gamma},
}
# The weakly informative scale of Gelman et al. (2008), for each level and each standardised slope.
PRIOR_SD = 2.5
INTERCEPT_SD = 10.0
# A coefficient that is on its way to infinity has an SE of about 100 by the time that a step gains so little.
PLAIN_TOLERANCE = 1e-4
FIRST_SD, FIRST_FIELD_SD = 0.3, 1.0
# The likelihood's gradient in an SD is 0 at 0, so no SD starts there.
LEAST_START = 0.01
# A model that is this many times off for its own hauls has failed. With few catches, the Laplace
# approximation can put the SD of trips so high that the mean over them is billions of times too large.
MOST_BIAS = 5


@dataclass(frozen=True)
class ModelPart:
    """The whole of a model, or one of the two parts of a delta model."""

    name: str
    # The rows of the hauls that it is fitted to.
    rows: Mask
    fit: LatentFit
    # Whether its likelihood had no maximum or was nearly flat, so that its coefficients have the weak prior.
    is_separated: bool


@dataclass(frozen=True)
class FittedModel:
    """Rates are for a haul of mean effort, in units of `catch_unit`, so that users' units change nothing."""

    family: str
    design: ModelDesign
    hauls: ModelHauls
    catch_unit: float
    parts: list[ModelPart]

    @property
    def rate_unit(self) -> float:
        return self.catch_unit / self.hauls.mean_effort

    @property
    def points(self) -> list[LaplacePoint]:
        return [part.fit.point for part in self.parts]

    @cached_property
    def field_means(self) -> list[FieldMean]:
        return self.field_means_at(self.points)

    def field_means_at(self, points: list[LaplacePoint]) -> list[FieldMean]:
        return [field_mean(self.design, point) for point in points] if self.design.fields else []

    def catch_at(self, points: list[LaplacePoint], means: list[FieldMean]) -> Floats:
        """Each row's catch for one haul, as a logbook row would be predicted before any calibration."""
        design, rows = self.design, (self.design.haul_full, self.design.haul_latent)
        catch = self.rate_unit * self.hauls.effort * marginal_rate(design, points, *rows)
        return catch * bias_correction(design, means, *rows)

    @cached_property
    def predicted_catch(self) -> Floats:
        return self.catch_at(self.points, self.field_means)

    def calibration_for(self, predicted: Floats, count: Floats) -> float:
        """The ratio correction of Snowdon (1991), if the formula asks for it.

        Real trips' effects are seldom normal. Where many trips miss a species altogether, the mean over a
        normal effect can be twice the true one.
        """
        if not self.design.formula.is_calibrated or not count @ self.hauls.catch:
            return 1.0
        return float(count @ self.hauls.catch / (count @ predicted))

    @cached_property
    def calibration(self) -> float:
        return self.calibration_for(self.predicted_catch, self.hauls.count)

    @property
    def log_likelihood(self) -> float:
        positives = self.hauls.count[self.hauls.catch > 0].sum()
        return sum(part.fit.point.log_likelihood for part in self.parts) - positives * np.log(self.catch_unit)

    @property
    def parameters(self) -> int:
        return sum(len(part.fit.point.parameters) for part in self.parts)

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)

    @property
    def bic(self) -> float:
        return self.parameters * np.log(self.hauls.count.sum()) - 2 * self.log_likelihood


def is_count_family(family: str) -> bool:
    return all(part.is_discrete for part in FAMILIES[family].values())


def weak_prior(design: ModelDesign) -> Floats:
    """The prior's precision. It is on every level's own effect, so the reference level does not matter."""
    sds = np.append(INTERCEPT_SD, np.full(design.fixed_width - 1, PRIOR_SD))
    return np.linalg.inv((design.aliases * sds**2) @ design.aliases.T)


def fit_model(
    family: str,
    design: ModelDesign,
    hauls: ModelHauls,
    like: FittedModel | None = None,
    *,
    is_rough: bool = False,
) -> FittedModel:
    """Raises `NoFit` if any part has no maximum even with the weak prior. It may raise `LinAlgError` too.

    `like` is a fit with the same random effects and fields, on any mesh, to start from. A rough fit can
    predict, but has no standard errors until it is `finished`.
    """
    caught = hauls.catch > 0
    unit = 1.0 if is_count_family(family) else hauls.mean_positive_catch
    offset, parts = np.log(hauls.effort / hauls.mean_effort), list[ModelPart]()
    for name, distribution in FAMILIES[family].items():
        rows = caught if name == POSITIVE else np.ones(len(caught), bool)
        problem = LatentProblem(
            distribution,
            caught.astype(float) if name == PROPORTION else hauls.catch[rows] / unit,
            hauls.count[rows],
            offset[rows] * (name != PROPORTION),
            design.haul_fixed[rows],
            Latent(design.blocks, design.haul_latent[rows]) if name == POSITIVE else design.latent,
            np.zeros((len(design.kept),) * 2),
        )
        if problem.weights.sum() <= problem.coefficients:
            raise NoFit(f"it has as many coefficients as hauls{' with catch' * (name == POSITIVE)}")
        with np.errstate(all="ignore"):
            if like and (like.family, like.design.formula) == (family, design.formula):
                parts.append(_refit(like.parts[len(parts)], problem, is_rough))
            else:
                start = like.points[0] if like else None
                parts.append(ModelPart(name, rows, *_fit_part(problem, design, start, is_rough)))
    model = FittedModel(family, design, hauls, unit, parts)
    if not is_rough:
        _refuse_if_far_off(model)
    return model


@np.errstate(all="ignore")
def _refuse_if_far_off(model: FittedModel) -> None:
    hauls, design, amount = model.hauls, model.design, model.points[-1]
    times = model.calibration * (hauls.count @ model.predicted_catch) / (hauls.count @ hauls.catch)
    if not 1 / MOST_BIAS < times < MOST_BIAS:
        raise NoFit(f"it predicts {times:.3g} times the catch of its own hauls")
    # Calibration would hide an excess that comes from the fields, but not mend it, since it is local.
    if model.calibration < 1 / MOST_BIAS and hauls.count @ model.predicted_catch > MOST_BIAS * (
        hauls.count @ model.catch_at(model.points, [])
    ):
        raise NoFit(
            f"its mean over the fields is {1 / model.calibration:.3g} times the catch of its own hauls"
        )
    for block, _, effects in () if design.formula.is_calibrated else unseen_levels(design, amount):
        if (times := np.exp(amount.sds[block] ** 2 / 2 - effects.max())) > MOST_BIAS:
            name = design.blocks[block].name
            raise NoFit(
                f"a level of {name} with no hauls would get {times:.3g} times the highest rate of any other"
            )


def finished(model: FittedModel) -> FittedModel:
    with np.errstate(all="ignore"):
        model = replace(
            model, parts=[replace(part, fit=maximise_from(part.fit.point)) for part in model.parts]
        )
    _refuse_if_far_off(model)
    return model


def _refit(part: ModelPart, problem: LatentProblem, is_rough: bool) -> ModelPart:
    point = part.fit.point
    start = np.where(problem.is_signless, np.maximum(np.abs(point.parameters), LEAST_START), point.parameters)
    signs = np.where(problem.is_signless & (point.parameters < 0), -1, 1)
    guess = part.fit.covariance * np.outer(signs, signs)
    return replace(
        part, fit=maximise(replace(problem, penalty=point.problem.penalty), start, guess, is_rough=is_rough)
    )


def _fit_part(
    problem: LatentProblem, design: ModelDesign, like: LaplacePoint | None, is_rough: bool
) -> tuple[LatentFit, bool]:
    """The fit, and whether it is separated. A Poisson or logit GLM shows that, and gives the start."""
    plain = replace(
        problem,
        family=families.Bernoulli if problem.family is families.Bernoulli else families.Poisson,
        latent=Latent([], sparse.csr_array((len(problem.y), 0))),
    )
    with suppress(NoFit):
        # Separation lies in which hauls had catch, whatever the amounts.
        if _is_determined(
            positive_inverse(_plain_fit(replace(plain, y=1.0 * (plain.y > 0))).beta_information)
        ):
            fit = _from_plain(problem, _plain_fit(plain), like, is_rough)
            if _is_determined(fit.covariance[: problem.coefficients, : problem.coefficients]):
                return fit, False
    penalty = weak_prior(design)
    return _from_plain(
        replace(problem, penalty=penalty), _plain_fit(replace(plain, penalty=penalty)), like, is_rough
    ), True


def _plain_fit(plain: LatentProblem) -> LaplacePoint:
    start = np.zeros(plain.coefficients)
    start[0] = np.log(plain.weights @ plain.y / (plain.weights @ np.exp(plain.offset)))
    return best_coefficients(LaplacePoint(plain, start), PLAIN_TOLERANCE)


def _is_determined(covariance: Floats) -> bool:
    """Whether every coefficient's variance is below the weak prior's for a difference of two levels."""
    return bool((covariance.diagonal() < 2 * PRIOR_SD**2).all())


def _from_plain(
    problem: LatentProblem, plain: LaplacePoint, like: LaplacePoint | None, is_rough: bool
) -> LatentFit:
    own = problem.family.start(problem.y, plain.family.mean(plain.eta), problem.weights)
    sds = np.array([FIRST_FIELD_SD if b.name == field_name(()) else FIRST_SD for b in problem.latent.blocks])
    shapes = [s.mean for s in problem.latent.priors.shapes]
    if like and len(like.sds) == len(sds):
        sds, shapes = np.maximum(np.abs(like.sds), FIRST_SD), like.shapes.tolist()
    return maximise(problem, np.concatenate([plain.beta, sds, own, shapes]), is_rough=is_rough)
