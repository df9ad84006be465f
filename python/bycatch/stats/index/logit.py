"""The logit model of presence, from each cell's hauls and positive hauls."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, Mask
from bycatch.stats.index.cells import Cells
from bycatch.stats.index.design import DesignMatrix, Solution, design_of, gram
from bycatch.stats.index.glmm import FIRST_SD, problem_of, shrinkage
from bycatch.stats.latent.families import Bernoulli
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.optimise import maximise, refined

# A cell is separated if a Newton step still moves its logit by this much when the deviance has settled.
SEPARATED_STEP = 0.3


class _SettledDeviance(LaplacePoint):
    """Stops once a step gains little. Under separation there is no mode to stop at."""

    mode_tolerance = 1e-5


def fit_logit(cells: Cells, terms: Sequence[str]) -> tuple[Mask, DesignMatrix | None, Solution | None]:
    """Maximum likelihood, and the cells that it was fitted to.

    Under separation some cells' logits are infinite. In that limit those cells are fitted exactly and say
    nothing of the other coefficients, so they are set aside and the rest, if any, are fitted without them.
    """
    finite = np.ones(len(cells), bool)
    while (finite := _without_uniform_levels(cells, terms, finite)).any():
        rest = cells.only(finite)
        design = design_of(rest, terms)
        share = rest.positives / rest.hauls
        problem = problem_of(Bernoulli, share, rest.hauls, design.matrix, rest, integrate_fixed=True)
        settled = _SettledDeviance(problem, np.empty(0))
        point: LaplacePoint = _SettledDeviance(problem, np.empty(0), settled)
        is_separated = np.abs(point.eta - settled.eta) > SEPARATED_STEP
        if not is_separated.any():
            point = LaplacePoint(problem, np.empty(0), point)
            root, deviance = (
                np.linalg.cholesky(gram(design.matrix, point.information)),
                _deviance(rest, point.eta),
            )
            return finite, design, Solution(point.mode, root, point.eta, deviance, deviance)
        finite[finite] = ~is_separated
    return finite, None, None


def fit_logit_mixed(
    cells: Cells, fixed: sparse.csr_array, random: Sequence[str], start: Solution
) -> Solution:
    """The Laplace approximation, maximised over coefficients and variances together as glmer does."""
    problem = problem_of(Bernoulli, cells.positives / cells.hauls, cells.hauls, fixed, cells, random)
    point = refined(maximise(problem, np.append(start.coefficients, np.full(len(random), FIRST_SD))))
    return Solution(
        point.beta,
        np.linalg.cholesky(point.beta_information),
        point.eta,
        _deviance(cells, point.eta),
        criterion=-2 * point.log_likelihood,
        variances=point.sds**2,
        shrinkage=shrinkage(point),
    )


def _deviance(cells: Cells, predictor: Floats) -> float:
    """The deviance of the single hauls, whose saturated likelihood is 1."""
    empty = cells.hauls - cells.positives
    return 2 * float(cells.positives @ np.logaddexp(0, -predictor) + empty @ np.logaddexp(0, predictor))


def _without_uniform_levels(cells: Cells, terms: Sequence[str], keep: Mask) -> Mask:
    """Set aside the levels in which all hauls or none are positive, until there are no more."""
    while True:
        before = keep
        for term in terms:
            hauls, positives = (cells.total(term, count * keep) for count in (cells.hauls, cells.positives))
            keep = keep & ((positives > 0) & (positives < hauls))[cells.codes[term]]
        if (keep == before).all():
            return keep
