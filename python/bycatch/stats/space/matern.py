"""The precision of Matérn fields of smoothness 1 and variance 1 at a mesh's nodes."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.prior import PieceWeights, Shape
from bycatch.stats.space.mesh import Mesh

RANGE, PERSISTENCE = "range", "persistence"
# Where a field's SD is near 0 the hauls say nothing of its range or persistence, so each has a weak prior.
# That of the log range is centred, as in R-INLA, on a fifth of the hauls' extent, and spans a factor of 20
# each way.
TYPICAL_SHARE, SHAPE_SD = 0.2, 1.5


class MaternFields:
    """`count` fields, one after another. They are independent, or else an AR(1) series.

    One field's precision is Q = (κ²C + G) C⁻¹ (κ²C + G) / 4πκ², where κ is √8 over the range. The shapes are
    the log of the range and the inverse tanh of the correlation between one field and the next.
    """

    def __init__(self, mesh: Mesh, extent: float, count: int = 1, *, persists: bool = False) -> None:
        self._mesh, self._count, self._persists = mesh, count, persists and count > 1
        self.shapes = [Shape(RANGE, float(np.log(TYPICAL_SHARE * extent)), SHAPE_SD)]
        self.shapes += [Shape(PERSISTENCE, 0.0, SHAPE_SD)] * self._persists

    @property
    def pieces(self) -> Sequence[sparse.sparray]:
        mass, stiffness, count = self._mesh.mass, self._mesh.stiffness, self._count
        in_space = [sparse.diags_array(mass), stiffness, stiffness @ sparse.diags_array(1 / mass) @ stiffness]
        in_time = [sparse.eye_array(count)]
        if self._persists:
            inner = sparse.diags_array(np.pad(np.ones(count - 2), 1))
            in_time += [inner, sparse.eye_array(count, k=1) + sparse.eye_array(count, k=-1)]
        return [sparse.kron(time, space, format="coo") for time in in_time for space in in_space]

    def weigh(self, shapes: Floats) -> PieceWeights:
        mesh, count, kappa2 = self._mesh, self._count, 8 * np.exp(-2 * shapes[0])
        in_space = np.array([kappa2, 2, 1 / kappa2]) / (4 * np.pi)
        by_range = in_space * [-2, 0, 2]
        inner, slope = mesh.log_determinant(kappa2)
        one = 2 * inner - np.log(mesh.mass).sum() - mesh.size * np.log(4 * np.pi * kappa2)
        one_by_range = 2 * mesh.size - 4 * kappa2 * slope
        if not self._persists:
            return PieceWeights(in_space, by_range[None], count * one, np.array([count * one_by_range]))
        atanh_rho, steps = shapes[1], mesh.size * (count - 1)
        in_time = np.array([np.cosh(atanh_rho) ** 2, np.sinh(atanh_rho) ** 2, -np.sinh(2 * atanh_rho) / 2])
        by_rho = np.array([np.sinh(2 * atanh_rho), np.sinh(2 * atanh_rho), -np.cosh(2 * atanh_rho)])
        return PieceWeights(
            np.kron(in_time, in_space),
            np.array([np.kron(in_time, by_range), np.kron(by_rho, in_space)]),
            count * one + 2 * steps * np.log(np.cosh(atanh_rho)),
            np.array([count * one_by_range, 2 * steps * np.tanh(atanh_rho)]),
        )
