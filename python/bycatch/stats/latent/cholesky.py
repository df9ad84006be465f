"""A sparse Cholesky factor, and the entries of the inverse that the Laplace approximation needs.

The sparse libraries that install from wheels everywhere give no such entries. Here, unknowns that do not
touch one another are eliminated together, least connected first (multiple minimum degree, Liu 1985), so
each round is a few array operations. That suits the effects of trips. What is left, such as crossed effects
and fields, is factored in dense fronts.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.latent.fronts import Fronts
from bycatch.stats.latent.multifrontal import Multifrontal

# LAPACK is some 100 times quicker for each product, so it wins once an unknown touches a tenth of the rest.
DENSE_SHARE = 0.1
# Below this size, a round of elimination takes longer to start than LAPACK takes to finish.
FEWEST_SPARSE = 128
# A round that takes less than this share of the unknowns is left to the fronts, as those of a mesh are.
LEAST_SHARE = 0.15


def pairs_in_rows(starts: Integers) -> tuple[Integers, Integers]:
    """Every pair of entries that share a row of a CSR matrix, once, each entry with itself included.

    >>> np.array(pairs_in_rows(np.array([0, 2, 3])))
    array([[0, 0, 1, 2],
           [0, 1, 1, 2]])
    """
    entries = np.arange(starts[-1])
    partners = np.repeat(starts[1:], np.diff(starts)) - entries
    first = np.repeat(entries, partners)
    return first, first + np.arange(len(first)) - np.repeat(np.cumsum(partners) - partners, partners)


@dataclass
class _Round:
    """Unknowns eliminated together. `links` has a row for each, with the later unknowns that it touches."""

    pivots: Integers
    links: sparse.csr_array

    def locate(self, pattern: "Pattern") -> None:
        later = self.links.indices
        self.owner = np.repeat(np.arange(len(self.pivots)), np.diff(self.links.indptr))
        self.diagonal = pattern.diagonal[self.pivots]
        self.entries = pattern.place(self.pivots[self.owner], later)
        self.first, self.second = pairs_in_rows(self.links.indptr)
        self.filled = pattern.place(later[self.first], later[self.second])


class Pattern:
    """Where a symmetric matrix and its factor have entries. A matrix is then one array of values.

    Parameters
    ----------
    links : sparse array
        Square and symmetric, with an entry wherever the matrices to be factored may have one.
    """

    def __init__(self, links: sparse.sparray) -> None:
        self.size = size = links.shape[0]
        self.rounds, self.tail, left = _order(sparse.csr_array(links, dtype=bool))
        self.fronts = Fronts(left)
        everyone = np.arange(size)
        ends = [(everyone, everyone), (self.tail[self.fronts.rows], self.tail[self.fronts.columns])]
        ends += [(np.repeat(r.pivots, np.diff(r.links.indptr)), r.links.indices) for r in self.rounds]
        self._keys = np.unique(np.concatenate([self._key(*pair) for pair in ends]))
        self.rows, self.columns = np.divmod(self._keys, size or 1)
        self.diagonal, self.tail_entries = self.place(*ends[0]), self.place(*ends[1])
        for each in self.rounds:
            each.locate(self)

    def _key(self, rows: Integers, columns: Integers) -> Integers:
        return np.maximum(rows, columns).astype(np.int64) * self.size + np.minimum(rows, columns)

    def place(self, rows: Integers, columns: Integers) -> Integers:
        """The places of these entries among the values. An entry and its mirror image have one place."""
        return np.searchsorted(self._keys, self._key(rows, columns))

    def values_of(self, matrix: sparse.sparray) -> Floats:
        lower = sparse.tril(matrix, format="coo")
        return sum_by(self.place(lower.row, lower.col), lower.data, len(self._keys))


def _order(links: sparse.csr_array) -> tuple[list[_Round], Integers, sparse.csr_array]:
    size = links.shape[0]
    left, rounds = np.arange(size), []
    # Ties broken in a scattered order let many unknowns of a chain or a mesh go in one round.
    tie_breaks = np.random.default_rng(0).permutation(size)
    links = links + sparse.eye_array(size, dtype=bool, format="csr")
    while len(left) > FEWEST_SPARSE:
        degree = np.diff(links.indptr)
        rank = degree.astype(np.int64) * size + tie_breaks[left]
        goes = rank == np.minimum.reduceat(rank[links.indices], links.indptr[:-1])
        goes &= degree <= DENSE_SHARE * len(left)
        if goes.mean() < LEAST_SHARE:
            break
        touched, rest = links[goes][:, ~goes], left[~goes]
        shape = (int(goes.sum()), size)
        rounds.append(
            _Round(left[goes], sparse.csr_array((touched.data, rest[touched.indices], touched.indptr), shape))
        )
        links, left = sparse.csr_array(links[~goes][:, ~goes] + touched.T @ touched), rest
    return rounds, left, links


class CholeskyFactor:
    """L D Lᵀ of a matrix on a pattern. Raises `LinAlgError` unless the matrix is positive definite.

    Examples
    --------
    >>> matrix = sparse.csr_array([[2.0, 1.0], [1.0, 2.0]])
    >>> pattern = Pattern(matrix)
    >>> factor = CholeskyFactor(pattern, pattern.values_of(matrix))
    >>> factor.solve(np.array([3.0, 3.0])), 3 * factor.inverse()
    (array([1., 1.]), array([ 2., -1.,  2.]))
    """

    def __init__(self, pattern: Pattern, values: Floats) -> None:
        self._pattern, values = pattern, values.copy()
        self._pivots = np.ones(pattern.size)
        self._multipliers = []
        for each in pattern.rounds:
            pivots, entries = values[each.diagonal], values[each.entries]
            if not (pivots > 0).all():
                raise np.linalg.LinAlgError("The matrix is not positive definite.")
            multipliers = entries / pivots[each.owner]
            np.subtract.at(values, each.filled, multipliers[each.first] * entries[each.second])
            self._pivots[each.pivots] = pivots
            self._multipliers.append(
                sparse.csr_array((multipliers, each.links.indices, each.links.indptr), each.links.shape)
            )
        self._transposed = [multipliers.T for multipliers in self._multipliers]
        self._tail = Multifrontal(pattern.fronts, values[pattern.tail_entries])
        self.log_determinant = float(np.log(self._pivots).sum()) + self._tail.log_determinant

    def solve(self, right: Floats) -> Floats:
        """The inverse times a vector, or times each column of a matrix."""
        if not right.size:
            return right
        result, tail = np.array(right, float, order="C"), self._pattern.tail
        for each, transposed in zip(self._pattern.rounds, self._transposed, strict=True):
            result -= transposed @ result[each.pivots]
        result[tail] = self._tail.solve(result[tail])
        return self._back((result.T / self._pivots).T)

    def correlate(self, normals: Floats) -> Floats:
        """Turns columns of independent standard normals into draws whose precision is the matrix."""
        result, tail = normals / np.sqrt(self._pivots)[:, None], self._pattern.tail
        result[tail] = self._tail.correlate(result[tail])
        return self._back(result)

    def _back(self, result: Floats) -> Floats:
        for each, multipliers in zip(self._pattern.rounds[::-1], self._multipliers[::-1], strict=True):
            result[each.pivots] -= multipliers @ result
        return result

    def inverse(self) -> Floats:
        """The inverse's values on the pattern, by the recursion of Takahashi, Fagan and Chen (1973)."""
        pattern = self._pattern
        values = np.zeros(len(pattern.rows))
        values[pattern.tail_entries] = self._tail.inverse()
        for each, matrix in zip(pattern.rounds[::-1], self._multipliers[::-1], strict=True):
            known, multipliers = values[each.filled], matrix.data
            mirrored = np.where(each.first == each.second, 0, known)
            entries = -sum_by(each.first, known * multipliers[each.second], len(multipliers))
            entries -= sum_by(each.second, mirrored * multipliers[each.first], len(multipliers))
            values[each.entries] = entries
            explained = sum_by(each.owner, entries * multipliers, len(each.pivots))
            values[each.diagonal] = 1 / self._pivots[each.pivots] - explained
        return values
