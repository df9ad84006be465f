"""A Cholesky factor made of dense fronts, so that LAPACK does nearly all of the work."""

import numpy as np
from scipy.linalg import blas, lapack

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.fronts import Fronts


class Multifrontal:
    """L Lᵀ. Each front keeps the inverse of its own triangle of L, and the part below that, transposed."""

    def __init__(self, plan: Fronts, values: Floats) -> None:
        self._plan, self.log_determinant = plan, 0.0
        self._blocks: list[tuple[Floats, Floats]] = []
        updates: dict[int, Floats] = {}
        for number, front in enumerate(plan.fronts):
            # Only lower triangles are kept. A spare row and column of zeros let `take` widen an update.
            size, matrix = front.size, np.zeros((front.size + len(front.border) + 1,) * 2)
            matrix[front.at] = values[front.entries]
            for place in front.children:
                child = plan.fronts[place]
                matrix[child.in_parent] += updates.pop(place)[:-1].take(child.from_parent, 1, mode="clip")
            root, failed_at = lapack.dpotrf(matrix[:size, :size], lower=True)
            if failed_at:
                raise np.linalg.LinAlgError("The matrix is not positive definite.")
            self.log_determinant += 2 * float(np.log(root.diagonal()).sum())
            inverse = lapack.dtrtri(root, lower=True, overwrite_c=True)[0]
            below = blas.dtrmm(1.0, inverse, matrix[size:, :size].T, lower=True)
            updates[number] = blas.dsyrk(-1.0, below, 1.0, matrix[size:, size:].T, trans=True).T
            self._blocks.append((inverse, below[:, :-1]))

    def solve(self, right: Floats) -> Floats:
        result = right[self._plan.order]
        for front, (inverse, below) in zip(self._plan.fronts, self._blocks, strict=True):
            result[front.own] = own = inverse @ result[front.own]
            result[front.border] -= below.T @ own
        return self._back(result)

    def correlate(self, normals: Floats) -> Floats:
        return self._back(normals.copy())

    def _back(self, result: Floats) -> Floats:
        for front, (inverse, below) in zip(self._plan.fronts[::-1], self._blocks[::-1], strict=True):
            result[front.own] = inverse.T @ (result[front.own] - below @ result[front.border])
        in_order = np.empty_like(result)
        in_order[self._plan.order] = result
        return in_order

    def inverse(self) -> Floats:
        """The inverse where the matrix has entries. Each front's follows from that of its border."""
        values, borders = np.empty(len(self._plan.rows)), dict[int, Floats]()
        for number in reversed(range(len(self._blocks))):
            front, (inverse, below) = self._plan.fronts[number], self._blocks[number]
            border, multipliers = borders.pop(number, np.empty((0, 0))), inverse.T @ below
            across = -multipliers @ border
            own = inverse.T @ inverse - across @ multipliers.T
            values[front.entries] = np.hstack([own, across])[front.at[::-1]]
            if front.children:
                whole = np.block([[own, across], [across.T, border]])
                for place in front.children:
                    rows = self._plan.fronts[place].in_parent
                    borders[place] = whole.take(rows, 0).take(rows, 1, mode="clip")
        return values
