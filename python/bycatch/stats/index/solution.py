"""What fitting either part gives."""

from dataclasses import dataclass, field

import numpy as np

from bycatch.stats.index.cells import Floats


@dataclass(frozen=True)
class Solution:
    """`root` is the Cholesky root of the coefficients' information, per unit of `residual_variance`.

    `predictor` is each cell's linear predictor with its random effects. `criterion` is -2 ln L: the Laplace
    approximation for the logit model and REML for the normal one. `variances` are the random effects'.
    """

    coefficients: Floats
    root: Floats
    predictor: Floats
    deviance: float
    criterion: float
    residual_variance: float = 1.0
    variances: Floats = field(default_factory=lambda: np.zeros(0))
