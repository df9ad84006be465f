"""The normal model of log catch rates, from each cell's count, mean and sum of squares."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse

from bycatch.stats.arrays import Floats
from bycatch.stats.index.cells import Cells
from bycatch.stats.index.design import Solution, gram
from bycatch.stats.index.glmm import FIRST_SD, problem_of, shrinkage
from bycatch.stats.latent.families import GroupedNormal
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.optimise import maximise, refined
from bycatch.stats.latent.problem import DIFFUSE_PRECISION

# A mean squared residual of logs below this is rounding error.
EXACT_FIT = 1e-18


def fit_normal(cells: Cells, fixed: sparse.csr_array) -> Solution:
    """Least squares. The deviance is the residual sum of squares of the single hauls."""
    root = np.linalg.cholesky(gram(fixed, cells.responses))
    coefficients = linalg.cho_solve((root, True), fixed.T @ (cells.responses * cells.mean))
    predictor = fixed @ coefficients
    squares, residual_df = _residual_squares(cells, predictor), cells.responses.sum() - len(root)
    if squares < EXACT_FIT * cells.responses.sum():
        squares = 0.0
    variance = squares / residual_df if residual_df >= 1 else np.nan
    reml = np.nan
    if variance > 0:
        reml = 2 * np.log(root.diagonal()).sum() + residual_df * (1 + np.log(2 * np.pi * variance))
    return Solution(coefficients, root, predictor, squares, reml, variance)


def fit_normal_mixed(
    cells: Cells, fixed: sparse.csr_array, random: Sequence[str], start: Solution
) -> Solution:
    """REML. It is fitted to the residuals of `start` in their own SDs, so that no unit affects the search."""
    unit, count = np.sqrt(start.residual_variance), fixed.shape[1]
    y = np.array([(cells.mean - start.predictor) / unit, cells.squares / cells.responses / unit**2])
    restricted = problem_of(GroupedNormal, y, cells.responses, fixed, cells, random, integrate_fixed=True)
    best = refined(maximise(restricted, np.append(np.full(len(random), FIRST_SD), 0)))
    # Take off the normalising constant of the coefficients' diffuse prior, and restore the unit.
    reml = -2 * best.log_likelihood + count * np.log(DIFFUSE_PRECISION / (2 * np.pi))
    reml += (cells.responses.sum() - count) * np.log(unit**2)

    # The coefficients' information comes from the same model with them as parameters.
    problem = problem_of(GroupedNormal, y, cells.responses, fixed, cells, random)
    point = LaplacePoint(problem, np.append(best.mode[:count], best.parameters))
    variance, predictor = np.exp(best.parameters[-1]), start.predictor + unit * point.eta
    return Solution(
        start.coefficients + unit * point.beta,
        np.linalg.cholesky(point.beta_information * variance),
        predictor,
        _residual_squares(cells, predictor),
        criterion=reml,
        residual_variance=variance * unit**2,
        variances=(unit * point.sds) ** 2,
        shrinkage=shrinkage(point),
    )


def _residual_squares(cells: Cells, predictor: Floats) -> float:
    return float(cells.squares.sum() + cells.responses @ (cells.mean - predictor) ** 2)
