"""States a part's model for `stats.latent`, with its year × factor random effects, and reads the fit back."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats
from bycatch.stats.index.cells import YEAR, Cells
from bycatch.stats.index.design import indicators
from bycatch.stats.latent.families import Family
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.problem import EffectBlock, Latent, LatentProblem

# The search starts each random effect's variance at a tenth of the residual variance.
FIRST_SD = 0.1**0.5


def problem_of(
    family: type[Family],
    y: Floats,
    weights: Floats,
    fixed: sparse.csr_array,
    cells: Cells,
    random: Sequence[str] = (),
    *,
    integrate_fixed: bool = False,
) -> LatentProblem:
    """The model with an effect for each observed pair of a year and a level of each `random` factor.

    With `integrate_fixed`, the coefficients are the first latent values and not parameters. Their mode is
    then their estimate, and the likelihood is the restricted one of REML.
    """
    pairs = [cells.combinations([YEAR, factor]) for factor in random]
    blocks = [EffectBlock(factor, len(first)) for factor, (first, _) in zip(random, pairs, strict=True)]
    designs = [indicators([pair], len(first)) for first, pair in pairs]
    diffuse = fixed.shape[1] if integrate_fixed else 0
    if integrate_fixed:
        designs, fixed = [fixed, *designs], sparse.csr_array((len(cells), 0))
    design = sparse.hstack(designs, format="csr") if len(designs) > 1 else designs[0]
    latent = Latent(blocks, design, diffuse=diffuse, is_exact=True)
    return LatentProblem(
        family, y, weights, np.zeros(len(cells)), fixed, latent, np.zeros((fixed.shape[1],) * 2)
    )


def shrinkage(point: LaplacePoint) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Two matrices whose product is how far the random effects move each cell with each coefficient."""
    return point.problem.latent.sparse, sparse.csr_array(point.scales[:, None] * point.mode_by_beta)
