"""Designs whose years can be compared, and designs whose years cannot. All of the fleets are simulated."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.methods.model.findings.confounding import covariate_bands, position_blocks
from bycatch.stats.confounding import divide
from bycatch.stats.model.data import SITE, YEAR, ModelHauls, Predictors
from bycatch.stats.space.sites import find_sites

SEEDS = 100


def by_levels(random, year, level, presence=0.4):
    level = np.unique(level, return_inverse=True)[1]
    caught = 1.0 * (random.random(len(year)) < presence)
    return divide(year, level, np.ones(len(year)), caught, (year.max() + 1, level.max() + 1))


def by_values(random, year, trip, *values):
    """Of a covariate, or of a pair of coordinates."""
    ones, caught = np.ones(len(year)), 1.0 * (random.random(len(year)) < 0.4)
    if len(values) == 1:
        hauls = ModelHauls(Predictors({YEAR: year}, {"depth": values[0]}), ones, caught, ones, trip)
        variable = covariate_bands("depth", hauls)
    else:
        sites, site = find_sites(*values, is_degrees=False)
        hauls = ModelHauls(Predictors({YEAR: year, SITE: site}, {}), ones, caught, ones, trip)
        variable = position_blocks(sites, hauls)
    return variable.divide(hauls, year.max() + 1)


def sampled_vessels(random, fleet, trips, years=12):
    trip = np.arange(years * trips).repeat(6)
    return by_levels(random, trip // trips, random.integers(fleet, size=years * trips)[trip])


def turnover(random, vessels, stay):
    """Each year, each vessel stays with this chance, or else a new one takes its place."""
    names = np.cumsum(random.random((25, vessels)) > stay, axis=0) * vessels + np.arange(vessels)
    year = np.arange(25).repeat(100)
    return by_levels(random, year, names[year, random.integers(vessels, size=len(year))])


def cruises(random):
    return by_levels(random, np.arange(10).repeat(60), np.arange(20).repeat(30))


def change_of_ships(random, overlap, ships=1, hauls=80, years=8):
    year = np.arange(years).repeat(hauls)
    is_new = np.arange(len(year)) >= len(year) // 2 - overlap
    return by_levels(random, year, is_new * ships + random.integers(ships, size=len(year)))


def survey(random, axes, hauls, years=8, step=0.0, drift=0.0):
    """Stations are uniform in a unit range, which moves by `step` in odd years and by `drift` each year."""
    year = np.arange(years).repeat(hauls)
    first, second = random.random((2, len(year)))
    return by_values(
        random, year, None, *[100 * (first + step * (year % 2) + drift * year), 50 * second][:axes]
    )


def trips_apart(random, axes, trips, spread=3.0, step=0.0):
    """A trip's eight hauls lie close together."""
    trip = np.arange(10 * trips).repeat(8)
    places = 100 * random.random((2, 10 * trips))[:, trip] + random.normal(0, spread, (2, len(trip)))
    places[0] += 100 * step * (trip // trips % 2)
    return by_values(random, trip // trips, trip, *places[:axes])


SOUND = {
    "8 trips from 200 vessels": partial(sampled_vessels, fleet=200, trips=8),
    "30 trips from 1000 vessels": partial(sampled_vessels, fleet=1000, trips=30),
    "2 trips from 20 vessels": partial(sampled_vessels, fleet=20, trips=2),
    "3 trips from 5 vessels": partial(sampled_vessels, fleet=5, trips=3),
    "slow turnover": partial(turnover, vessels=6, stay=0.85),
    "fast turnover": partial(turnover, vessels=20, stay=0.4),
    "two cruises a year": cruises,
    "half a year of overlap": partial(change_of_ships, overlap=40, years=30),
    "200 hauls of overlap in 5000": partial(change_of_ships, overlap=200, hauls=5000, years=4),
    "random depths": partial(survey, axes=1, hauls=15),
    "drifting dates": partial(survey, axes=1, hauls=80, drift=0.3),
    "depths by trip": partial(trips_apart, axes=1, trips=3),
    "one depth a trip": partial(trips_apart, axes=1, trips=3, spread=0),
    "random stations": partial(survey, axes=2, hauls=12),
    "places by 3 trips": partial(trips_apart, axes=2, trips=3),
    "places by 10 trips": partial(trips_apart, axes=2, trips=10),
}
CONFOUNDED = {
    "no overlap": partial(change_of_ships, overlap=0),
    "two hauls of overlap": partial(change_of_ships, overlap=2),
    "two years": partial(change_of_ships, overlap=1, years=2),
    "a new fleet": partial(change_of_ships, overlap=2, ships=10),
    "alternate depths": partial(survey, axes=1, hauls=80, step=1),
    "new depths each year": partial(survey, axes=1, hauls=80, drift=1),
    "alternate depths by trip": partial(trips_apart, axes=1, trips=6, spread=0, step=1),
    "alternate regions": partial(survey, axes=2, hauls=80, step=1, years=30),
    "alternate regions, few hauls": partial(survey, axes=2, hauls=20, step=1),
    "alternate regions by trip": partial(trips_apart, axes=2, trips=10, step=1),
}


def rate_of_alarms(design):
    rate = np.mean([design(np.random.default_rng(seed)) is not None for seed in range(SEEDS)])
    print(f"{rate:.2f}")
    return rate


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_sound_designs_seldom_raise_an_alarm(name):
    # With three trips a year, a year does now and then lie wholly where no other went.
    assert rate_of_alarms(SOUND[name]) <= (0.1 if name == "places by 3 trips" else 0.03)


@pytest.mark.slow
@pytest.mark.parametrize("name", CONFOUNDED)
def test_confounded_designs_are_found(name):
    assert rate_of_alarms(CONFOUNDED[name]) >= 0.9


def test_one_odd_year_is_in_doubt_alone_and_two_halves_are_both():
    random, year = np.random.default_rng(1), np.arange(6).repeat(50)
    assert list(by_levels(random, year, year == 5).in_doubt) == [False] * 5 + [True]
    assert by_levels(random, year, year > 2).in_doubt.all()


def test_a_level_where_the_species_is_absent_links_nothing():
    year, is_inshore = np.arange(6).repeat(100), np.arange(600) % 2 == 0
    level = np.where(is_inshore, 2, year % 2)
    assert by_levels(np.random.default_rng(1), year, level, 0.5) is None
    assert by_levels(np.random.default_rng(1), year, level, 0.5 * ~is_inshore) is not None


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(*(st.integers(0, top) for top in (4, 5, 1))), min_size=1, max_size=40))
def test_every_year_with_hauls_is_in_one_set_whatever_the_order_of_the_rows(rows):
    year, level, caught = np.array(rows).T
    found, again = (
        divide(year[::way], level[::way], np.ones(len(year)), 1.0 * caught[::way], (5, 6)) for way in (1, -1)
    )
    assert (found is None) == (again is None)
    if found:
        assert list(found.sets) == list(again.sets) and found.hauls.sum() == len(year)
        assert set(np.flatnonzero(found.sets >= 0)) == set(year) and found.in_doubt.any()
