"""Fit the rates, the variance parameters and the shocks of one series in turn."""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.recommended.dispersion import DISPERSION_PRIOR, Dispersion, Residuals, design_effect
from bycatch.stats.recommended.effects import EFFECT_PRIOR, Effects
from bycatch.stats.recommended.importance import Belief, update
from bycatch.stats.recommended.inputs import Fleet, Floats, Legs
from bycatch.stats.recommended.rates import Rates, fit_rates
from bycatch.stats.recommended.shocks import Shocks

ROUNDS = 4
VARIANTS = 32


@dataclass(frozen=True)
class Fit:
    rates: Rates
    dispersion: Dispersion


class Fitter:
    """Holds what is believed so far, and the rates at the middle of that belief."""

    def __init__(self, fleet: Fleet, legs: Legs, rng: np.random.Generator) -> None:
        self._legs, self._rng, self._effects = legs, rng, Effects(fleet)
        self._sds, self._parameters = EFFECT_PRIOR, DISPERSION_PRIOR
        self._inflation: Floats = np.ones(legs.shape[1])
        self._shocks = Shocks.possible(legs)
        self.central = self._refit(None)

    def learn(self) -> None:
        # Until the variance of trips is known, one large catch would pass for a real change.
        self._learn_dispersion()
        for _ in range(ROUNDS):
            self._sds = self._learn_sds()
            self._learn_dispersion()
            self._shocks = self._shocks.weighed(self.central.rates).with_likeliest()
            self.central = self._refit(self.central.rates)
        self._shocks = self._shocks.weighed(self.central.rates)

    def variants(self) -> Fit:
        """Refit at values spread over the belief, so that its uncertainty reaches the interval."""
        sds, parameters = np.hsplit(
            self._sds.beside(self._parameters).spread(VARIANTS), [len(self._sds.mean)]
        )
        dispersion = Dispersion(self._legs, parameters, self._inflation)
        variances = self._shocks.sampled(sds, self._rng)
        return Fit(fit_rates(self._effects, variances, dispersion.totals(), self.central.rates), dispersion)

    def _learn_sds(self) -> Belief:
        evidence = self.central.rates.evidence
        return update(
            EFFECT_PRIOR,
            lambda sds: self._effects.log_likelihood(evidence, self._shocks.certain(sds)),
            self._sds,
        )

    def _learn_dispersion(self) -> None:
        residuals = Residuals(self._legs, self.central.rates, self._parameters)
        self._parameters = residuals.fit(self._parameters)
        spanning = design_effect(self.central.dispersion, self.central.rates, self._rng)
        self._inflation = residuals.stratum_inflation(self._parameters.median) * spanning
        self.central = self._refit(self.central.rates)

    def _refit(self, start: Rates | None) -> Fit:
        dispersion = Dispersion(self._legs, self._parameters.median[None], self._inflation)
        variances = self._shocks.certain(self._sds.median[None])
        return Fit(fit_rates(self._effects, variances, dispersion.totals(), start), dispersion)
