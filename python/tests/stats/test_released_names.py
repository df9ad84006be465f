"""Code that was written for earlier releases of the recommended and Bayesian estimators still runs."""

import itertools

import numpy as np
import pytest

from bycatch.stats.bayesian import fleet as bayesian_fleet
from bycatch.stats.bayesian.fit import Fit, Sampling, fit
from bycatch.stats.bayesian.grouping import Rows, group_hauls
from bycatch.stats.bayesian.model import Hauls, Model, Normal, Priors
from bycatch.stats.recommended.estimate import Bycatch, estimate
from bycatch.stats.recommended.inputs import Fleet, Legs, Split
from bycatch.stats.recommended.results import Year


def test_the_recommended_estimator_takes_its_earlier_names():
    """Observers saw 800 animals in 400 of 10,000 hours."""
    fleet = Fleet(
        years=np.array([2020]),
        levels=np.array([[0]]),
        effort=np.array([[1e4]]),
        effort_se=np.zeros((1, 1)),
        multiplier_cv=np.zeros(1),
    )
    legs = Legs(
        shape=(1, 1),
        cell=np.zeros(400, int),
        trip_id=np.arange(400),
        effort=np.ones(400),
        catch=np.tile([0.0, 1, 2, 5], 100),
        hauls=400,
        record=5,
    )
    halves = Split(shares=np.full((2, 1), 0.5), own_cv=np.zeros((2, 1)))
    found = estimate(fleet=fleet, legs=legs, splits=[halves])
    assert isinstance(found, Bycatch)
    assert isinstance(found.years[0], Year)
    assert found.diagnostics.settled
    assert [part.estimate for part in found.drawn_parts] == pytest.approx([10_000] * 2, rel=0.01)


def test_the_bayesian_sampler_takes_its_earlier_names():
    """1,000 hauls of unit effort caught 2 each, and the fleet's effort is 500."""
    one, cell = np.ones(1), np.array([[0]])
    rows = Rows(cells=cell, effort=one, catch=2 * one, hauls=1000 * one)
    cells, hauls = group_hauls(every=rows, caught=rows)
    priors = Priors(
        mean=None, year=Normal(0, 3), effect_sds=(), log_precision=Normal(0, 1), dispersion=(0.03, 5)
    )
    multiplier, effort = (bayesian_fleet.CutNormals(means=mean * one, sds=0 * one) for mean in (1, 500))
    found = fit(
        model=Model(levels=(1,), cells=cells, hauls=hauls, priors=priors),
        fleet=bayesian_fleet.Fleet.from_rows(
            cells=cell, multipliers=multiplier, rows=effort, row_cells=cell[0]
        ),
        sampling=Sampling(seed=1, chains=2, draws=100, max_draws=100, series=0, check=False),
        starmap=itertools.starmap,
        progress=lambda taken, planned: None,
    )
    assert isinstance(found, Fit)
    assert isinstance(found.model.hauls, Hauls)
    assert np.median(found.draws.totals) == pytest.approx(1000, rel=0.03)
