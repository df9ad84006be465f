"""The posterior of the log catch rates, measured from the pooled observed rate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bycatch.stats.recommended.effects import Effects, Evidence, Variances
from bycatch.stats.recommended.inputs import Floats

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
NODE_WEIGHTS /= NODE_WEIGHTS.sum()
# The fit has settled when no log rate moves by this share of its SD.
TOLERANCE = 0.03
MOST_STEPS, LONGEST_STEP, DAMPING = 80, 1.0, 0.8


@dataclass(frozen=True)
class Totals:
    """Each cell's observed catch, with mean m = exposure·e^η and variance linear·m + quadratic·m²."""

    catch: Floats
    exposure: Floats
    linear: Floats
    quadratic: Floats

    def evidence(self, mean: Floats, variance: Floats) -> Evidence:
        """The quasi-likelihood's slope and curvature, averaged over a normal log rate.

        The average makes this a variational fit. Taken at the mode alone, as a Laplace fit takes them,
        they would overstate the total of many sparse cells.
        """
        sd = np.sqrt(variance)
        slope = curvature = np.zeros(())
        for node, weight in zip(NODES, NODE_WEIGHTS, strict=True):
            expected = self.exposure * np.exp(mean + node * sd)
            scale = 1 / (self.linear + self.quadratic * expected)
            slope = slope + weight * (self.catch - expected) * scale
            curvature = curvature + weight * expected * scale**2
        precision = curvature * (self.linear + self.quadratic * self.catch)
        return Evidence(slope + precision * mean, precision)


class Rates:
    """The normal posterior for each variant, given the evidence."""

    def __init__(self, effects: Effects, prior: Floats, cell_variance: Floats, evidence: Evidence) -> None:
        self.effects, self.evidence, self.settled = effects, evidence, False
        shared, self._kept = evidence.through_cell_effect(cell_variance)
        self._prior = prior
        self._covariance = np.linalg.inv(prior + effects.information(shared.precision))
        self._effect_means = np.matvec(self._covariance, effects.gather(shared.pull))
        self._own_variance = self._kept * cell_variance
        self.mean = self._kept * effects.scatter(self._effect_means) + shared.pull * cell_variance
        self.variance = self._kept**2 * effects.scatter_variance(self._covariance) + self._own_variance

    def draw_by_year(self, each: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Each year's log rates as strata by variants by `each` draws, in antithetic pairs."""
        variants, years, strata = self.mean.shape
        normals = rng.standard_normal((variants, self.effects.size, each // 2))
        shared = (np.linalg.cholesky(self._covariance) @ normals).swapaxes(0, 1)
        by_stratum = shared[self.effects.strata] + shared[-1]
        for year in range(years):
            mean, kept, own = (a[:, year].T[..., None] for a in (self.mean, self._kept, self._own_variance))
            noise = rng.standard_normal((strata, variants, each // 2)) * np.sqrt(own)
            noise += kept * (by_stratum + shared[year])
            yield np.concatenate([mean + noise, mean - noise], axis=2)

    def evidence_on_years(self, patterns: Floats) -> Evidence:
        """What the first variant's data say of adding a multiple of each row to the years' log rates."""
        weighted = patterns @ self._prior[0, self.effects.years]
        prior_precision = (weighted[:, self.effects.years] * patterns).sum(axis=1)
        explained = (weighted @ self._covariance[0] * weighted).sum(axis=1)
        return Evidence(weighted @ self._effect_means[0], prior_precision - explained)

    def evidence_on_cells(self) -> Evidence:
        """What the first variant's data say of adding to each cell's log rate alone."""
        pull, precision = self.evidence.pull[0], self.evidence.precision[0]
        return Evidence(pull - precision * self.mean[0], precision * (1 - precision * self.variance[0]))


def fit_rates(effects: Effects, variances: Variances, totals: Totals, start: Rates | None) -> Rates:
    """Alternate between the rates and the evidence at those rates until they agree."""
    flat = np.zeros((1, *totals.catch.shape))
    mean, variance = (start.mean, start.variance) if start else (flat, flat)
    prior = effects.precision(variances)[0]
    damping, last_step = np.full((len(prior), 1, 1), DAMPING), flat
    for _ in range(MOST_STEPS):
        rates = Rates(effects, prior, variances.cell, totals.evidence(mean, variance))
        step = rates.mean - mean
        if np.abs(step / np.sqrt(rates.variance)).max() < TOLERANCE:
            rates.settled = True
            break
        # A variant that swings back by over half of its last step takes shorter ones.
        swings = (step * last_step).sum(axis=(1, 2)) < -(last_step**2).sum(axis=(1, 2)) / 2
        damping[swings] *= 0.6
        mean = mean + damping * np.clip(step, -LONGEST_STEP, LONGEST_STEP)
        variance = variance + damping * np.minimum(rates.variance - variance, LONGEST_STEP)
        last_step = step
    return rates
