"""Ways in which one vessel, Z, could be worked out. Each has its own years and analysis, in one build."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from building import build, write_study

pytestmark = pytest.mark.slow

POSITION = {"x": "east", "y": "north"}
PLACE = {"year": "year", "effort": "hours", "vessel": "boat", "position": POSITION}
POISSON = {"method": "model", "family": "poisson", "year_effect": "factor"}
ANALYSES = {
    "index": {**POISSON, "method": "model_index", "terms": [["year", "area"]], "space": True},
    "curve": {**POISSON, "space": True},
    "blanks": {"method": "ratio"},
    "unobserved": {**POISSON, "strata": ["area"]},
    "covered": {"method": "ratio", "strata": ["area"]},
    "flat": {**POISSON, "year_effect": "none"},
}
# The analysis and year, and the vessels that fished and that were observed in the south and in the north.
# Each letter is one haul in each of the area's cells.
MANY = "ABCD" * 3
YEARS = [
    ("index", 2001, (MANY, MANY), ("ABCZ", "ABCZ")),
    ("index", 2002, (MANY, MANY), ("ZZZZ", "Z")),
    *(("curve", year, (MANY * 3, MANY), ("Z", "Z")) for year in (2003, 2004, 2005)),
    *(("blanks", year, (MANY, MANY), ("ZZZZXXYY", "Z")) for year in (2006, 2007, 2008)),
    ("unobserved", 2009, (MANY, "ABC"), ("WXYZ", "Z")),
    ("unobserved", 2010, (MANY, "ABC"), ("WXYZ", "")),
    ("covered", 2011, (MANY, MANY), ("WXYZ", "Z")),
    ("covered", 2012, (MANY, "ABC"), ("Z", "Z")),
    ("flat", 2013, (MANY * 2, "ABC"), ("", "")),
    ("flat", 2014, (MANY, "ABC"), ("", "")),
    ("flat", 2015, (MANY, ""), ("ZZZ", "Z")),
]
CELLS = {"south": list(product((5, 15, 25), (5, 15))), "north": [(5, 25)]}


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    random = np.random.default_rng(1)
    fleet = pd.DataFrame(
        [
            (part, year, area, *cell, boat, boat in seen)
            for part, year, *areas in YEARS
            for area, (fished, seen) in zip(CELLS, areas, strict=True)
            for cell, boat in product(CELLS[area], fished)
        ],
        columns=["part", "year", "area", "east", "north", "boat", "is_seen"],
    )
    grid = fleet.query("year == 2001")[["part", "area", "east", "north"]].drop_duplicates()
    fleet[["east", "north"]] += random.uniform(-4, 4, (len(fleet), 2)).round(1)
    fleet["hours"] = random.uniform(1, 3, len(fleet)).round(3)
    hauls = fleet[fleet.is_seen].copy()
    hauls["ray"] = random.poisson(hauls.hours * np.where(hauls.boat == "Z", 25, 1))
    hauls["skate"] = np.where((hauls.year == 2006) & (hauls.boat != "Z"), np.nan, 2)
    hauls.loc[hauls.index[hauls.year == 2007][0], "skate"] = np.nan
    hauls.loc[hauls.index[hauls.year == 2008][[0, 13]], "hours"] = np.nan
    study = {
        "hauls": {"file": "hauls.csv", **PLACE},
        "catch": {"columns": {"ray": "ray", "skate": "skate"}},
        "fleet": {"file": "fleet.csv", **PLACE},
        "grid": {"file": "grid.csv", "position": POSITION, "area": 100},
        "factors": ["part", "area"],
        "map": {"cell": 10},
        "incomplete_rows": "exclude",
        "confidential": {"min_vessels": 3},
        "analyses": {
            name: {**keys, "species": ["ray"], "where": {"part": name}} for name, keys in ANALYSES.items()
        },
    }
    folder = tmp_path_factory.mktemp("lone")
    build(write_study(folder / "study", study, hauls=hauls, fleet=fleet, grid=grid), folder / "output")

    def rows(mart, column, analysis=None):
        table = pd.read_csv(folder / "output" / "csv" / f"{mart}.csv").dropna(subset=column)
        return table[table.analysis == analysis] if analysis else table

    return rows


def test_a_composition_goes_where_only_one_vessel_counted_a_species_but_not_for_one_blank(shown):
    assert set(shown("species_composition", "observed_catch").year) & {2006, 2007} == {2007}


def test_a_closure_curve_goes_where_one_vessel_has_little_of_the_effort_but_much_of_the_catch(shown):
    assert len(shown("annual_bycatch", "estimate", "curve")) == 3
    assert shown("closure_curve", "effort_closed", "curve").empty


def test_a_total_goes_where_its_unobserved_stratum_has_one_vessels_rate(shown):
    assert set(shown("annual_bycatch", "estimate", "unobserved").year) == {2009}


def test_hauls_with_no_effort_do_not_hide_a_vessel_in_a_total_less_its_map(shown):
    cells = shown("effort_map", "observed_effort").query("year == 2008")
    assert cells.y.max() < 20 and len(cells) == len(CELLS["south"]) - 1


def test_an_index_loses_its_map_and_centre_in_the_year_that_one_vessel_speaks_for_a_level(shown):
    assert set(shown("abundance_index", "estimate").year) == {2001, 2002}
    assert set(shown("bycatch_map", "rate", "index").year) == {2001}
    assert set(shown("centre_of_gravity", "y").year) == {2001}


def test_a_total_goes_where_all_that_it_adds_to_the_observed_catch_is_at_one_vessels_rate(shown):
    assert set(shown("annual_bycatch", "estimate", "covered").year) == {2012}


def test_a_model_with_no_year_effect_withholds_a_second_year(shown):
    assert set(shown("annual_bycatch", "estimate", "flat").year) == {2013}
