"""Code that was written for earlier releases of the recommended and Bayesian estimators still runs."""

import numpy as np
import pytest

from bycatch.stats.recommended.estimate import estimate
from bycatch.stats.recommended.inputs import Fleet, Legs, Split
from bycatch.stats.recommended.results import Bycatch, Year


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
