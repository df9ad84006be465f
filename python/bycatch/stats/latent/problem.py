"""What is to be fitted: η = offset + Xβ + Σ σ Z v, where each block's v is normal with a known precision.

The SDs σ scale the design and not the precision, as in lme4 (Bates et al. 2015). The likelihood is then
smooth through σ = 0, which is where the variance of a rare species' effects often lies.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.latent.cholesky import Pattern, pairs_in_rows
from bycatch.stats.latent.families import Family
from bycatch.stats.latent.prior import BlockPrecisions, ShapedPrecision

COSTLY_WORK = 1e8
# The precision of a prior that is flat in effect, and yet keeps the factor defined under separation.
DIFFUSE_PRECISION = 1e-10


@dataclass(frozen=True)
class EffectBlock:
    """Latent values with one SD. Without a `precision` they are independent."""

    name: str
    size: int
    precision: sparse.sparray | ShapedPrecision | None = None
    # Whether every row has all of its columns, as with a spline. Such values are independent.
    is_dense: bool = False
    # Whether its SD has the prior σ exp(−σ²/2). Maximum likelihood often puts an SD at 0 when catches are
    # few, and sometimes far too high. A prior that is 0 at 0 mends the first (Chung et al. 2013).
    has_sd_prior: bool = False


class Latent:
    """The latent design and precision, and where their factor has entries. Dense blocks come last.

    The first `diffuse` columns belong to no block. They have a flat prior and no SD, so the likelihood
    integrates them out, as REML does the coefficients. `is_exact` forbids the rough fits of costly models.
    """

    def __init__(
        self,
        blocks: Sequence[EffectBlock],
        design: sparse.csr_array,
        *,
        diffuse: int = 0,
        is_exact: bool = False,
    ) -> None:
        self.blocks, self.size, self._is_exact = blocks, design.shape[1], is_exact
        # The diffuse values are numbered as one more block.
        self.block_of = np.repeat(
            [len(blocks), *range(len(blocks))], [diffuse, *(block.size for block in blocks)]
        )
        self.split = split = diffuse + sum(block.size for block in blocks if not block.is_dense)
        self.sparse, self.dense = design[:, :split], design[:, split:].toarray()
        precisions = [sparse.eye_array(b.size) if b.precision is None else b.precision for b in blocks]
        if diffuse:
            precisions.insert(0, DIFFUSE_PRECISION * sparse.eye_array(diffuse))
        self.has_sd_prior = np.array([block.has_sd_prior for block in blocks], bool)
        self.priors = priors = BlockPrecisions(precisions)
        # A site on a mesh's node has weights of 0, whose places are needed all the same.
        reach = sparse.csr_array(
            (np.ones(self.sparse.nnz), self.sparse.indices, self.sparse.indptr), (design.shape[0], split)
        )
        links = priors.matrix_of(np.ones(len(priors.rows)))[:split, :split]
        self.pattern = pattern = Pattern(reach.T @ reach + links)
        # Where each of the precision's entries is on the pattern. Those of the dense blocks have no place.
        in_sparse = priors.rows < split
        self.prior_places = pattern.place(priors.rows[in_sparse], priors.columns[in_sparse])
        first, second = pairs_in_rows(self.sparse.indptr)
        columns, data, lengths = self.sparse.indices, self.sparse.data, np.diff(self.sparse.indptr)
        starts = np.append(0, np.cumsum(lengths * (lengths + 1) // 2))
        # Row i has the values of zᵢzᵢᵀ, so that ZᵀWZ and every zᵢᵀ Σ zᵢ are each one product.
        self.products = sparse.csr_array(
            (data[first] * data[second], pattern.place(columns[first], columns[second]), starts),
            (design.shape[0], len(pattern.rows)),
        )
        self.sparse_transposed, self.products_transposed = self.sparse.T, self.products.T

    @cached_property
    def is_costly(self) -> bool:
        """Whether a factor takes so much longer than a solve that factors are worth saving."""
        return not self._is_exact and (bool(self.priors.shapes) or self.pattern.fronts.work > COSTLY_WORK)

    def times(self, values: Floats) -> Floats:
        return self.sparse @ values[: self.split] + self.dense @ values[self.split :]

    def transposed_times(self, by_row: Floats) -> Floats:
        return np.concatenate([self.sparse_transposed @ by_row, by_row @ self.dense])

    def by_block(self, values: Floats) -> Floats:
        return sum_by(self.block_of, values, len(self.blocks))[: len(self.blocks)]


@dataclass(frozen=True)
class LatentProblem:
    """The parameters are one vector: β, then each block's σ, then the family's own, then the shapes."""

    family: type[Family]
    y: Floats
    # How many like observations each row stands for.
    weights: Floats
    offset: Floats
    fixed: sparse.csr_array
    latent: Latent
    # The precision of a normal prior on β. Zeros give plain maximum likelihood.
    penalty: Floats
    # Only `variational` sets these: the variance of each row's η, and the design effect and linear term of
    # a tempered likelihood.
    eta_variance: Floats | float = 0.0
    inflation: float = 1.0
    tilt: Floats | float = 0.0

    @cached_property
    def fixed_transposed(self) -> sparse.csr_array:
        return self.fixed.T.tocsr()

    @property
    def coefficients(self) -> int:
        return self.fixed.shape[1]

    @property
    def is_signless(self) -> np.ndarray:
        """Whether each parameter enters only as its square."""
        variances = [True] * len(self.latent.blocks) + list(self.family.squared)
        return np.array([False] * self.coefficients + variances + [False] * len(self.latent.priors.shapes))

    def split(self, parameters: Floats) -> list[Floats]:
        return np.split(
            parameters, np.cumsum([self.coefficients, len(self.latent.blocks), len(self.family.squared)])
        )
