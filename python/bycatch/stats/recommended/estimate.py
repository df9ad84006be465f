"""The recommended estimator for one series. docs/recommended.md describes the model."""

from dataclasses import dataclass

import numpy as np

from bycatch.stats.recommended.diagnostics import Diagnostics, diagnose
from bycatch.stats.recommended.fit import Fitter
from bycatch.stats.recommended.inputs import Fleet, Legs
from bycatch.stats.recommended.predict import Year, predict

SEED = 20


@dataclass(frozen=True)
class Bycatch:
    years: list[Year]
    """One for each of the fleet's years."""
    diagnostics: Diagnostics


def estimate(fleet: Fleet, legs: Legs) -> Bycatch:
    """Needs at least one leg, and positive effort in each."""
    rng = np.random.default_rng(SEED)
    fitter = Fitter(fleet, legs, rng)
    if len(legs.positives):
        fitter.learn()
    variants = fitter.variants()
    return Bycatch(predict(fleet, variants, rng), diagnose(fitter.central, variants.rates.settled))
