"""Simulated studies whose figures are not to be trusted, and their sound twins, in one build."""

import numpy as np
import pandas as pd
import pytest
from building import build, write_study

pytestmark = pytest.mark.slow

INDEX = {"method": "model_index", "family": "negative_binomial", "species": ["steady"]}
TOTAL = INDEX | {"method": "model"}
PAPER = {"method": "delta_lognormal_index", "species": ["steady"]}
NB1 = {"family": "negative_binomial_1"}
ANALYSES = {
    "dropped": INDEX | {"candidates": ["net"], "choose_by": "bic"},
    "by year": INDEX | {"random": [["year", "region"]]},
    "smooth": INDEX | {"smooths": ["depth"]},
    "sound": INDEX | {"random": [["year", "side"]], "candidates": ["side"]},
    "paper": PAPER | {"candidates": ["net"]},
    "sound paper": PAPER | {"candidates": ["side"]},
    "fleet elsewhere": TOTAL | {"random": ["region"]},
    "fleet alike": TOTAL | {"terms": ["net"]},
    "auto": INDEX | {"family": "auto", "species": ["burst"]},
    "named": INDEX | NB1 | {"species": ["burst"]},
    "true NB1": INDEX | NB1 | {"species": ["even"]},
    "shape": INDEX | {"family": "delta_gamma", "species": ["mixed"]},
    "creep": INDEX | {"random": ["boat"], "species": ["crept"]},
    "creep fitted": INDEX | {"terms": ["boat"], "species": ["crept"]},
    "charters": INDEX | {"random": ["charter"]},
    "coded": TOTAL | {"terms": ["light"], "species": ["warm"]},
    "twins": TOTAL | {"candidates": ["heat", "salt"], "species": ["warm"], "choose_by": "aic"},
}
YEARS = range(2011, 2017)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The net changes in 2014, but for one haul. Observers alternate between regions, and the fleet does not.

    Heat and salt go together in the hauls, and oppose each other in the logbook.
    """
    random, folder = np.random.default_rng(1), tmp_path_factory.mktemp("doubts")
    hauls = pd.DataFrame({"year": np.repeat(YEARS, 80), "side": ["port", "starboard"] * 240})
    heat = random.normal(size=240).repeat(2)
    hauls = hauls.assign(
        net=np.where(hauls.index < 239, "old", "new"),
        region=np.where(hauls.year % 2, "north", "south"),
        depth=random.uniform(10, 50, 480) + 40 * (hauls.year % 2),
        heat=heat,
        salt=heat + random.normal(0, 0.02, 480),
        steady=random.negative_binomial(2, 0.3, 480),
        burst=np.where(hauls.index == 200, 600, random.poisson(1, 480)),
        even=random.negative_binomial(hauls.year - 2010, 0.3),
        mixed=random.choice([1, 50], 480) * random.gamma(20, 1, 480).round(1),
        warm=random.poisson(np.exp(heat)),
    )
    boat = hauls.year - 2011 + hauls.index % 2
    hauls = hauls.assign(
        boat=boat,
        charter=2 * hauls.year + hauls.index % 2,
        crept=random.negative_binomial(2, 2 / (2 + 5 * np.exp(0.2 * boat))),
        light=heat,
    )
    fleet = pd.DataFrame({"year": np.repeat(YEARS, 2), "region": ["north", "south"] * 6, "hauls": 2000})
    fleet = fleet.assign(net=np.where(fleet.year < 2014, "old", "new"), heat=1.0, salt=-1.0)
    fleet["light"] = [1.5, -9] * 6
    study = {
        "hauls": {"file": "hauls.csv", "year": "year"},
        "catch": {"columns": {name: name for name in ("steady", "burst", "even", "mixed", "warm", "crept")}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hauls"},
        "factors": ["net", "region", "side", "boat", "charter"],
        "covariates": dict.fromkeys(["depth", "heat", "salt", "light"]),
        "analyses": ANALYSES,
    }
    return build(write_study(folder / "study", study, hauls=hauls, fleet=fleet), folder / "output")


def messages(built, check):
    return {row["analysis"]: row["message"] for row in built.findings(check)}


def test_confounded_names_the_variable_and_the_years_and_spares_sound_analyses(built):
    halves, turns = "(2011-2013) and (2014-2016)", "(2011, 2013, 2015) and (2012, 2014, 2016)"
    expected = {
        "dropped": f"net: the years {halves}",
        "paper": f"net: the years {halves}",
        "by year": f"region: the years {turns}",
        "fleet elsewhere": f"region: the years {turns}",
        "creep": "partly confounded with boat",
        "charters": "each year has a few levels of charter",
        "smooth": f"depth: the years {turns}",
    }
    found = messages(built, "confounded")
    assert found.keys() == expected.keys()
    assert all(words in found[name] for name, words in expected.items())


def test_half_of_the_effort_at_a_code_is_extrapolation_though_it_adds_little_catch(built):
    (found,) = (row for row in built.findings("extrapolation") if row["analysis"] == "coded")
    assert found["severity"] == "warning"
    assert "50% of a year's effort" in found["message"]


def test_auto_keeps_one_large_count_out_of_the_other_years(built):
    index = built.query("from abundance_index where analysis = 'auto'")
    assert list(index.estimate) == pytest.approx(list(index.nominal), rel=1e-3)


@pytest.mark.parametrize(
    ("check", "analysis"),
    [("family_misfits", "named"), ("wrong_distribution", "shape"), ("rivals_disagree", "twins")],
)
def test_each_fault_of_a_family_or_a_choice_is_found_only_where_it_is(built, check, analysis):
    # No family describes the large count.
    assert messages(built, check).keys() - {"auto", "named"} - {analysis} == set()
    assert analysis in messages(built, check)
