"""The precision R of the latent values before any data. It may have shapes to fit, such as a range."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.cholesky import CholeskyFactor, Pattern


class Shape(NamedTuple):
    """An unbounded parameter with a normal prior. Blocks that give it the same name share it."""

    name: str
    mean: float
    sd: float


class PieceWeights(NamedTuple):
    """The weights of a precision's pieces and its log determinant, with their derivatives by each shape."""

    weights: Floats
    weight_slopes: Floats
    log_determinant: float
    log_determinant_slopes: Floats


@runtime_checkable
class ShapedPrecision(Protocol):
    """A precision that is a weighted sum of fixed pieces."""

    shapes: list[Shape]

    @property
    def pieces(self) -> Sequence[sparse.sparray]: ...

    def weigh(self, shapes: Floats) -> PieceWeights: ...


class _Fixed:
    def __init__(self, matrix: sparse.sparray) -> None:
        self.pieces, self.shapes = [matrix], list[Shape]()
        if matrix.nnz == matrix.shape[0]:
            self._log_determinant = float(np.log(matrix.diagonal()).sum())
        else:
            pattern = Pattern(matrix)
            self._log_determinant = CholeskyFactor(pattern, pattern.values_of(matrix)).log_determinant

    def weigh(self, shapes: Floats) -> PieceWeights:
        return PieceWeights(np.ones(1), np.empty((0, 1)), self._log_determinant, np.empty(0))


class LatentPrior(NamedTuple):
    """R at given shapes, and its derivatives by each. All of the matrices have the same places."""

    matrix: sparse.csr_array
    log_determinant: float
    slopes: list[sparse.csr_array]
    log_determinant_slopes: Floats


class BlockPrecisions:
    """The precisions of some blocks along a diagonal, at any shapes."""

    def __init__(self, precisions: Sequence[sparse.sparray | ShapedPrecision]) -> None:
        self._parts = [each if isinstance(each, ShapedPrecision) else _Fixed(each) for each in precisions]
        self.shapes = list({shape.name: shape for part in self._parts for shape in part.shapes}.values())
        keys, values, size = [np.empty(0, np.int64)], [np.empty(0)], 0
        for part in self._parts:
            for piece in map(sparse.coo_array, part.pieces):
                keys.append(((piece.row + np.int64(size)) << 32) + piece.col + size)
                values.append(piece.data)
            size += piece.shape[0]
        distinct, entry = np.unique(np.concatenate(keys), return_inverse=True)
        self.size, (self.rows, self.columns) = size, np.divmod(distinct, 1 << 32)
        self._starts = np.searchsorted(self.rows, np.arange(size + 1))
        self._pieces = sparse.csc_array(
            (np.concatenate(values), entry, np.cumsum([len(own) for own in keys])),
            (len(distinct), len(keys) - 1),
        )
        self._only = None if self.shapes else self._weighed(np.empty(0))

    def matrix_of(self, values: Floats) -> sparse.csr_array:
        return sparse.csr_array((values, self.columns, self._starts), (self.size, self.size))

    def at(self, shapes: Floats) -> LatentPrior:
        return self._only or self._weighed(shapes)

    def _weighed(self, shapes: Floats) -> LatentPrior:
        names, start = [shape.name for shape in self.shapes], 0
        weights, slopes = np.zeros(self._pieces.shape[1]), np.zeros((len(names), self._pieces.shape[1]))
        log_determinant, log_slopes = 0.0, np.zeros(len(names))
        for part in self._parts:
            own = np.array([names.index(shape.name) for shape in part.shapes], int)
            found = part.weigh(shapes[own])
            span = slice(start, start := start + len(found.weights))
            weights[span], slopes[own, span] = found.weights, found.weight_slopes
            log_determinant += found.log_determinant
            log_slopes[own] += found.log_determinant_slopes
        matrix, *by_shape = (self.matrix_of(self._pieces @ each) for each in (weights, *slopes))
        return LatentPrior(matrix, log_determinant, by_shape, log_slopes)

    def penalty(self, shapes: Floats) -> tuple[float, Floats]:
        """Minus the log density of the shapes' own prior, without its constant, and the gradient of that."""
        means, sds = np.reshape([shape[1:] for shape in self.shapes], (-1, 2)).T
        return float((((shapes - means) / sds) ** 2).sum() / 2), (shapes - means) / sds**2
