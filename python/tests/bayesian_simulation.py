"""Fisheries simulated from the model, whose true bycatch is known.

Written from the model's description, without its design matrix, so that it can test the fit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.bayesian.fleet import FleetEffort, TruncatedNormals
from bycatch.stats.bayesian.grouping import HaulRows, group_hauls
from bycatch.stats.bayesian.model import BayesianModel, ModelPriors

# Each cell is sampled with this probability, and some far more than others.
SHARE_SAMPLED = 0.55
EFFORT_CV = 0.2
MULTIPLIER = (2.5, 0.1)


@dataclass(frozen=True)
class Fishery:
    """The last factor is the dataset. The fleet fishes like its first level; the others' tows are short."""

    levels: tuple[int, ...]
    priors: ModelPriors
    hauls: HaulRows
    """One row a haul."""
    fleet: FleetEffort
    totals: Floats
    """The true bycatch of each year."""
    precision: float
    dispersion: float

    @property
    def model(self) -> BayesianModel:
        return BayesianModel(self.levels, *group_hauls(self.hauls, self.hauls), self.priors)


def simulate(levels: tuple[int, ...], priors: ModelPriors, hauls: int, rng: Generator) -> Fishery:
    """Draw every parameter from its prior, and then the hauls and the fleet's effort."""
    cells = np.indices(levels).reshape(len(levels), -1).T
    precision = rng.lognormal(priors.log_precision.mean, priors.log_precision.sd)
    dispersion = rng.uniform(*priors.dispersion)
    log_rates = rng.normal(priors.year.mean, priors.year.sd, levels[0])[cells[:, 0]]
    log_rates += rng.normal(priors.mean.mean, priors.mean.sd) if priors.mean else 0
    for factor, sd in enumerate(priors.effect_sds, 1):
        effects = rng.normal(0, sd, levels[factor])
        log_rates += (effects - effects.mean())[cells[:, factor]]
    rates = np.exp(log_rates + rng.normal(0, precision**-0.5, len(cells)))

    weights = rng.exponential(size=len(cells)) * (rng.random(len(cells)) < SHARE_SAMPLED)
    weights[0] += 0.01
    fished = np.sort(rng.choice(len(cells), hauls, p=weights / weights.sum()))
    effort = rng.lognormal(np.where(cells[fished, -1] == 0, 2.0, 0.0), 0.5)
    counts = rng.negative_binomial(dispersion, dispersion / (dispersion + effort * rates[fished]))

    is_fleet = cells[:, -1] == 0
    days = rng.lognormal(9, 0.7, is_fleet.sum())
    multipliers = TruncatedNormals(*(np.full(levels[0], value) for value in MULTIPLIER))
    fleet = FleetEffort.from_rows(
        cells[is_fleet], multipliers, TruncatedNormals(days, EFFORT_CV * days), np.arange(len(days))
    )
    totals = sum_by(fleet.years, rates[is_fleet] * np.abs(rng.normal(days, EFFORT_CV * days)), levels[0])
    totals *= rng.normal(*MULTIPLIER, levels[0])
    rows = HaulRows(cells[fished], effort, counts.astype(float), np.ones(hauls))
    return Fishery(levels, priors, rows, fleet, totals, precision, dispersion)
