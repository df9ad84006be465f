"""Maximises the Laplace likelihood by Newton's method, with BFGS updates between its Hessians."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.laplace import LEAST_SD, MOST_HALVINGS, SAFE_GAIN, LaplacePoint
from bycatch.stats.latent.problem import LatentProblem

MOST_STEPS = 120
STEPS_PER_HESSIAN = 4
# Twice the log likelihood that a last step could gain. Parameters are then within 1e-4 SEs of the maximum.
TOLERANCE = 1e-8
# Where each point is costly, Hessians are rarer and the parameters are found to within a tenth of an SE.
COSTLY_STEPS_PER_HESSIAN, COSTLY_TOLERANCE = 10, 1e-2
ROUGH_TOLERANCE = 2e-2
# Columns are standardised and the links are logs, so a longer step is beyond any quadratic's reach.
LONGEST_STEP = 3.0
DIFFERENCE, COSTLY_DIFFERENCE = 1e-4, 5e-3
# A step that fails is no fault if it promised less than this many times the likelihood's own error.
FLAT = 100
# An SD below this is reported as 0. It changes a rate by a tenth of a percent.
ZERO_SD = 1e-3


@dataclass(frozen=True)
class LatentFit:
    point: LaplacePoint
    # The covariance of all the parameters.
    covariance: Floats


def positive_inverse(information: Floats) -> Floats:
    """The inverse, with each eigenvalue made positive so that a step always climbs (Wood 2011)."""
    scale = 1 / np.sqrt(np.maximum(np.abs(information.diagonal()), 1e-12))
    values, vectors = np.linalg.eigh(information * np.outer(scale, scale))
    root = scale[:, None] * vectors / np.sqrt(np.maximum(np.abs(values), 1e-10))
    return root @ root.T


def _step_from(point: LaplacePoint, step: Floats) -> LaplacePoint | None:
    """A higher point along the step, or None if what is left to gain is too little to be seen."""
    step = step * min(1, LONGEST_STEP / np.abs(step).max())
    # An error in the mode blurs the likelihood by about this much.
    gain, noise = float(step @ point.gradient), np.sqrt(point.mode_tolerance)
    for halving in range(MOST_HALVINGS):
        with suppress(NoFit, np.linalg.LinAlgError):
            reached = type(point)(point.problem, point.parameters + step / 2**halving, point)
            if reached.objective > point.objective - SAFE_GAIN * (gain < SAFE_GAIN):
                return reached
        if gain / 2**halving < noise:
            break
    if gain < FLAT * noise:
        return None
    raise NoFit("no step improves its likelihood, though it is not at a maximum")


def best_coefficients(point: LaplacePoint, tolerance: float) -> LaplacePoint:
    """The maximum over β alone, with the SDs and the family's parameters as they are."""
    count = point.problem.coefficients
    for _ in range(MOST_STEPS):
        step = np.zeros(len(point.parameters))
        step[:count] = positive_inverse(point.beta_information) @ point.gradient[:count]
        if step @ point.gradient < tolerance or not (reached := _step_from(point, step)):
            return point
        point = reached
    raise NoFit(f"its coefficients were still moving after {MOST_STEPS} steps")


def _information(point: LaplacePoint) -> Floats:
    """Minus the Hessian. The few columns that are not β's are differences of the exact gradient."""
    count, size = point.problem.coefficients, len(point.parameters)
    information = np.zeros((size, size))
    information[:count, :count] = point.beta_information
    difference = COSTLY_DIFFERENCE if point.problem.latent.is_costly else DIFFERENCE
    for place in range(count, size):
        moved = LaplacePoint(point.problem, point.parameters + difference * (np.arange(size) == place), point)
        information[place] = (point.gradient - moved.gradient) / difference
    information[:count, count:] = information[count:, :count].T
    return (information + information.T) / 2


def _updated(covariance: Floats, step: Floats, fall: Floats) -> Floats:
    """The BFGS update of an inverse Hessian, unless the step found no curvature."""
    curvature = step @ fall
    if not curvature > 0:
        return covariance
    projection = np.eye(len(step)) - np.outer(step, fall) / curvature
    return projection @ covariance @ projection.T + np.outer(step, step) / curvature


def maximise(
    problem: LatentProblem, start: Floats, guess: Floats | None = None, *, is_rough: bool = False
) -> LatentFit:
    """The maximum likelihood fit. Raises `NoFit` if there is none.

    `guess` is the covariance of a like fit, which saves the first Hessian. A rough fit skips the last, and so
    has only a guess at its covariance.

    Examples
    --------
    The Poisson mean of 1, 2 and 6 is 3, and its log has the variance 1/9.

    >>> from scipy import sparse
    >>> from bycatch.stats.latent.families import Poisson
    >>> from bycatch.stats.latent.problem import Latent
    >>> y, ones, none = np.array([1.0, 2, 6]), np.ones(3), Latent([], sparse.csr_array((3, 0)))
    >>> intercept = sparse.csr_array(ones[:, None])
    >>> problem = LatentProblem(Poisson, y, ones, 0 * ones, intercept, none, np.zeros((1, 1)))
    >>> fit = maximise(problem, np.zeros(1))
    >>> np.exp(fit.point.beta).round(3), (9 * fit.covariance).round(3)
    (array([3.]), array([[1.]]))
    """
    return maximise_from(LaplacePoint(problem, start), guess, is_rough=is_rough)


def refined(fit: LatentFit) -> LaplacePoint:
    """The fit's point after two more Newton steps, for results that must be right to six digits."""
    point = fit.point
    for _ in range(2):
        if (step := fit.covariance @ point.gradient).any():
            point = _step_from(point, step) or point
    return point


def maximise_from(point: LaplacePoint, guess: Floats | None = None, *, is_rough: bool = False) -> LatentFit:
    problem, age = point.problem, 0
    is_costly = problem.latent.is_costly
    steps_per_hessian = COSTLY_STEPS_PER_HESSIAN if is_costly else STEPS_PER_HESSIAN
    tolerance = ROUGH_TOLERANCE if is_rough else COSTLY_TOLERANCE if is_costly else TOLERANCE
    if guess is not None:
        covariance, age = guess, 1
    for _ in range(MOST_STEPS):
        if age % steps_per_hessian == 0:
            information, age = _information(point), 0
            covariance = positive_inverse(information)
        step = covariance @ point.gradient
        if not np.isfinite(step).all():
            raise NoFit("its likelihood has no maximum")
        # An SD below LEAST_SD has the gradient of LEAST_SD, which with millions of hauls never looks flat.
        is_free = ~problem.is_signless | (np.abs(point.parameters) >= LEAST_SD)
        if step @ (point.gradient * is_free) >= tolerance and (reached := _step_from(point, step)):
            before, point, age = point, reached, age + 1
            covariance = _updated(
                covariance, point.parameters - before.parameters, before.gradient - point.gradient
            )
        elif is_rough:
            return LatentFit(point, covariance)
        elif age:
            age = 0
        elif (at_minimum := (np.abs(point.parameters) < ZERO_SD) & (information.diagonal() < -ZERO_SD)).any():
            # The gradient of an SD is always 0 at 0, even where that is its least likely value.
            point = LaplacePoint(problem, np.where(at_minimum, 100 * ZERO_SD, point.parameters), point)
        else:
            return LatentFit(point, covariance)
    raise NoFit(f"it was still moving after {MOST_STEPS} steps")
