"""Rare, large changes in the rate: for one year, from one year onwards, or in one cell.

Normal effects alone would pull a spike or a collapse back towards its neighbours. A shock is a further
normal effect that is present with a small chance, which the data raise or lower.
"""

from dataclasses import dataclass, replace

import numpy as np

from bycatch.stats.recommended.effects import Evidence, Variances
from bycatch.stats.recommended.inputs import Floats, Legs
from bycatch.stats.recommended.rates import Rates

SPIKE_CHANCE, STEP_CHANCE, CELL_CHANCE = 0.04, 0.02, 0.01
SHOCK_SD = 1.2
# A spike or step that is left out inflates the SDs, which then hide it. So it need not be likelier than not.
PLAUSIBLE = 0.2
CERTAIN = np.inf


@dataclass(frozen=True)
class Shocks:
    """The log odds of every possible shock. Those that the fit has taken in are `CERTAIN`."""

    patterns: Floats
    """Shocks by years: the chance that it moves each year, which is 0 or 1 unless a step falls in a gap."""
    pattern_chance: Floats
    pattern_odds: Floats
    cell_odds: Floats

    @classmethod
    def possible(cls, legs: Legs) -> "Shocks":
        years = legs.shape[0]
        observed = np.flatnonzero(legs.cell_effort.any(axis=1))
        # A step before or after every observed year could never show in the data.
        steps = np.clip((np.arange(years) - observed[:-1, None]) / np.diff(observed)[:, None], 0, 1)
        chance = np.repeat([SPIKE_CHANCE, STEP_CHANCE], [years, len(steps)])
        patterns = np.vstack([np.eye(years), steps])
        return cls(patterns, chance, _logit(chance), np.full(legs.shape, _logit(CELL_CHANCE)))

    def weighed(self, rates: Rates) -> "Shocks":
        """The odds given `rates`, which were fitted with the certain shocks and no others."""
        patterns = _logit(self.pattern_chance) + _log_bayes_factor(rates.evidence_on_years(self.patterns))
        cells = _logit(CELL_CHANCE) + _log_bayes_factor(rates.evidence_on_cells())
        return replace(
            self,
            pattern_odds=np.where(self.pattern_odds == CERTAIN, CERTAIN, patterns),
            cell_odds=np.where(self.cell_odds == CERTAIN, CERTAIN, cells),
        )

    def with_likeliest(self) -> "Shocks":
        """Take in the cells' shocks that are likelier than not, and one pattern, since patterns overlap."""
        open_odds = np.where(self.pattern_odds == CERTAIN, -np.inf, self.pattern_odds)
        # Rounded, so that the last digits do not settle a tie.
        best = (np.arange(len(open_odds)) == open_odds.round(6).argmax()) & (open_odds > _logit(PLAUSIBLE))
        return replace(
            self,
            pattern_odds=np.where(best, CERTAIN, self.pattern_odds),
            cell_odds=np.where(self.cell_odds > 0, CERTAIN, self.cell_odds),
        )

    def certain(self, sds: Floats) -> Variances:
        return _variances(sds, self.patterns[self.pattern_odds == CERTAIN], self.cell_odds == CERTAIN)

    def sampled(self, sds: Floats, rng: np.random.Generator) -> Variances:
        """Each shock is present in a share of the variants that equals its chance."""

        def present(odds: Floats) -> np.ndarray:
            ranks = rng.random((len(sds), *odds.shape)).argsort(axis=0)
            return _logit((ranks + rng.random(odds.shape)) / len(sds)) < odds

        moved = self.patterns > rng.random((len(sds), len(self.patterns), 1))
        return _variances(sds, moved * present(self.pattern_odds)[..., None], present(self.cell_odds))


def _variances(sds: Floats, patterns: np.ndarray, cells: np.ndarray) -> Variances:
    return Variances(sds, SHOCK_SD**2 * patterns.mT @ patterns, SHOCK_SD**2 * cells)


def _logit(chance: Floats | float) -> Floats:
    return np.log(chance / (1 - np.asarray(chance)))


def _log_bayes_factor(evidence: Evidence) -> Floats:
    shrinkage = 1 + np.maximum(evidence.precision, 0) * SHOCK_SD**2
    return (evidence.pull**2 * SHOCK_SD**2 / shrinkage - np.log(shrinkage)) / 2
