"""The library gives a build's figures, checks and findings, on a simulated fleet with several faults."""

import numpy as np
import pandas as pd
import pytest
from building import build, write_study

from bycatch.estimators import Model, ModelIndex, Pennington, Ratio, Recommended

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::bycatch.estimators.BycatchWarning")]

CLASSES = {
    "ratio": Ratio,
    "pennington": Pennington,
    "recommended": Recommended,
    "model": Model,
    "model_index": ModelIndex,
}
BORROW = {"min_hauls": 25, "steps": [{"years": 1}, "gear"]}
ANALYSES = {
    "plain": ("ratio", {}),
    "by_trips": ("ratio", {"strata": ["area", "gear"], "clusters": "trip", "borrow": BORROW}),
    "by_vessels": ("ratio", {"strata": ["area"], "clusters": "vessel", "years": "pooled"}),
    "drawn": ("ratio", {"strata": ["area"], "interval": "bootstrap"}),
    "some": ("ratio", {"strata": ["area"], "where": {"gear": ["net"]}, "rate_years": [2011, 2013]}),
    "delta": ("pennington", {"strata": ["area", "gear"], "interval": "summed_bounds"}),
    "delta_trips": ("pennington", {"strata": ["area"], "clusters": "trip"}),
    "averaged": ("pennington", {"years": "averaged"}),
    "best": ("recommended", {"strata": ["area", "gear"]}),
    "glmm": ("model", {"family": "negative_binomial", "terms": ["area", "depth"]}),
    "chosen": ("model", {"terms": ["area"], "candidates": ["gear"], "random": ["vessel"]}),
    "field": ("model", {"family": "poisson", "year_effect": "factor", "space": True, "space_resolution": 60}),
    "index": ("model_index", {"family": "poisson", "terms": ["area"], "smooths": ["depth"]}),
}


def simulated():
    """The logbook's depths are in fathoms, 2014 has no observers, and one haul is huge."""
    rng, size = np.random.default_rng(4), 2400
    fleet = pd.DataFrame({"trip": np.arange(size) // 6, "effort": rng.uniform(1, 4, size).round(2)})
    fleet = fleet.assign(
        year=2010 + fleet.trip % 5, vessel=fleet.trip % 7, depth=rng.uniform(40, 160, size).round()
    )
    fleet = fleet.assign(
        area=rng.choice(["north", "south", "east"], size), gear=np.where(fleet.vessel < 3, "net", "line")
    )
    fleet = fleet.assign(
        latitude=rng.uniform(40, 43, size).round(3), longitude=rng.uniform(178, 182, size).round(3)
    )
    hauls = fleet[(fleet.trip % 4 == 0) & (fleet.year < 2014)].reset_index(drop=True)
    luck = rng.gamma(2, 0.5, size)[hauls.trip] * hauls.effort * (hauls.latitude - 39)
    hauls = hauls.assign(shark=rng.poisson(0.3 * luck), albatross=rng.poisson(0.02 * luck))
    hauls.loc[5, "shark"] = 900
    logbook = fleet.drop(columns=["trip", "vessel"]).assign(depth=fleet.depth / 1.8288, effort_se=0.5, sets=1)
    # A regular grid would decide the map's cells for the whole study, and `Model` is never given a grid.
    grid = fleet[["latitude", "longitude", "depth"]].sample(60, random_state=1).reset_index(drop=True)
    return hauls, logbook, grid.assign(area="north", km2=2000.0)


HAULS, LOGBOOK, GRID = simulated()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    place = {"position": {"latitude": "latitude", "longitude": "longitude"}}
    common = {"year": "year", "effort": "effort", **place}
    study = {
        "hauls": {"file": "hauls.csv", "trip": "trip", "vessel": "vessel", **common},
        "catch": {"columns": {"shark": "shark", "albatross": "albatross"}},
        "fleet": {"file": "logbook.csv", "effort_se": "effort_se", "hauls": "sets", **common},
        "grid": {"file": "grid.csv", "area": "km2", **place},
        "factors": ["area", "gear"],
        "covariates": ["depth"],
        "analyses": {name: {"method": method, **keys} for name, (method, keys) in ANALYSES.items()},
    }
    folder = write_study(tmp_path_factory.mktemp("study"), study, hauls=HAULS, logbook=LOGBOOK, grid=GRID)
    return build(folder, folder / "results")


@pytest.mark.parametrize("name", ANALYSES)
def test_the_library_gives_what_a_build_does(built, name):
    method, keys = ANALYSES[name]
    fit = CLASSES[method](**keys).fit(HAULS, ["shark", "albatross"])
    years = fit.predict(GRID, area="km2") if method == "model_index" else fit.predict(LOGBOOK, hauls="sets")
    assert years.estimate.notna().sum() >= 6
    for mart in set(fit) - {"data_findings"}:
        own, theirs = fit[mart], built.query(f"from {mart} where analysis = ?", name)
        order = [each for each in ("species", "year", "area", "gear") if each in own]
        own, theirs = (
            each[own.columns].sort_values(order, kind="stable", ignore_index=True) for each in (own, theirs)
        )
        pd.testing.assert_frame_equal(_plain(own), _plain(theirs), rtol=1e-5, atol=1e-7, obj=mart)

    theirs = built.query("from data_findings where analysis = ?", name)
    own = fit.findings[fit.findings.analysis.notna()]
    assert _words(own, method) == _words(theirs, name)


def _plain(frame):
    """Without the differences between DuckDB's types and pandas's."""
    is_text = frame.map(lambda cell: isinstance(cell, str)).any()
    return (
        frame.astype(object)
        .where(frame.notna(), np.nan)
        .astype(dict.fromkeys(frame.columns[~is_text], float))
    )


def _words(findings, analysis):
    messages = findings.message.str.replace(
        rf"\b([Ii]n |of |^){analysis}\b", r"\1it", regex=True
    ).str.replace(".csv", "")
    # A build also compares covariates place by place, and adds a caution only where it cannot.
    messages = messages.str.replace(" Confirm the unit first.*", "", regex=True)
    return sorted(zip(findings.check, findings.row.fillna(0), messages, strict=True))


def test_the_faults_are_found():
    fit = Model(family="poisson", terms=["depth"]).fit(HAULS, "shark")
    years = fit.predict(LOGBOOK).set_index("year")
    assert "covariate_mismatch" in years.doubts[2011] and "rests_on_unobserved" in years.doubts[2014]
    assert fit.findings.set_index("check").label["dominant_haul"] == 5
