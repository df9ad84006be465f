"""Coordinates in which the posterior is close to independent standard normals.

The change of variables is exact, Jacobian included: poor coordinates would slow the sampler, but
could not change what it converges to.
"""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.arrays import Floats
from bycatch.stats.bayesian.model import BayesianModel
from bycatch.stats.bayesian.posterior import Parameters, log_posterior


@dataclass(frozen=True)
class Coordinates:
    """A position is the shared parameters, whitened, and then one standard score z a cell.

    Were a cell's log likelihood the parabola hη − wη²/2, its η given all else would be normal with
    precision τ + w and mean (τ × main effects + h) / (τ + w). z is η's score under that normal. This
    centres the cells with many hauls and leaves those with few non-centred, at every τ.
    """

    centre: Floats
    """The mode of the shared parameters: the coefficients, ln τ and the logit of r."""
    scale: Floats
    """A square root of their covariance."""
    slopes: Floats
    """The slope h of each cell."""
    curvatures: Floats
    """The curvature w of each cell."""

    @property
    def size(self) -> int:
        return len(self.centre) + len(self.slopes)

    def point(self, model: BayesianModel, position: Floats) -> Parameters:
        return self._transform(model, position)[0]

    def log_density(self, model: BayesianModel, position: Floats) -> tuple[float, Floats]:
        """The log posterior density of a position, and its gradient."""
        point, main_effects, variances, expected = self._transform(model, position)
        value, by = log_posterior(model, point)
        shrinkage = np.exp(point.log_precision) * variances
        rates_by_precision = shrinkage * (main_effects - (expected + point.log_rates) / 2)
        by_shared = np.empty(len(self.centre))
        by_shared[:-2] = by.coefficients + (by.log_rates * shrinkage) @ model.design
        by_shared[-2] = by.log_precision + by.log_rates @ rates_by_precision - shrinkage.sum() / 2
        by_shared[-1] = by.dispersion_logit
        gradient = np.concatenate([by_shared @ self.scale, by.log_rates * np.sqrt(variances)])
        return value + np.log(variances).sum() / 2, gradient

    def _transform(self, model: BayesianModel, position: Floats) -> tuple[Parameters, Floats, Floats, Floats]:
        """The point, and each cell's main effects and conditional variance and mean."""
        shared = self.centre + self.scale @ position[: len(self.centre)]
        precision = np.exp(shared[-2])
        main_effects = model.design @ shared[:-2]
        variances = 1 / (precision + self.curvatures)
        expected = (precision * main_effects + self.slopes) * variances
        log_rates = expected + np.sqrt(variances) * position[len(self.centre) :]
        return Parameters(shared[:-2], shared[-2], shared[-1], log_rates), main_effects, variances, expected
