"""Solves everything that is exported for random fleets, as a reader who knew each haul's keys could.

Each figure becomes a row of ones over the hauls that it sums, and is checked against the input's own sum.
Nothing here uses the product's rule.
"""

from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from building import build, write_study
from map_support import drawn
from scipy.linalg import null_space

pytestmark = pytest.mark.slow

BOATS = list("abcdefgh")
SEASONS = ["wet", "dry"]
YEARS = range(2011, 2021)
PLACE = {"year": "year", "effort": "hours", "vessel": "boat", "position": {"x": "east", "y": "north"}}
MODEL = {"method": "model", "family": "poisson", "year_effect": "factor", "space": True}
ANALYSES = {
    "by_area": {**MODEL, "strata": ["area"], "closure_by": "season", "subtotals": ["area"]},
    "whole": {**MODEL, "species": ["ray"]},
    "nets": {**MODEL, "species": ["ray"], "where": {"gear": "net"}},
    "by_season": {"method": "ratio", "strata": ["season"]},
    "half": {"method": "scaled", "from": "by_area", "by": 0.5},
}
# The seed, the share of hauls observed, whether the logbook names vessels, and `min_vessels`.
CASES = {
    "all observed": (1, 1, True, 3),
    "half observed": (2, 0.5, True, 3),
    "unnamed logbook": (3, 0.8, False, 3),
    "no rule": (4, 0.5, True, None),
}


def random_fleet(seed, coverage):
    """Each year is a fleet of its own. In the first two, every vessel fishes everywhere and is observed."""
    random, rows = np.random.default_rng(seed), []
    for year in YEARS:
        is_full = year < YEARS[2]
        eastern = random.permutation(BOATS)[: random.integers(1, 6)]
        for x, y in product((5, 15, 25, 35, 45), (5, 15)):
            boats = eastern if x > 40 else random.permutation(BOATS)[: random.integers(1, 9)]
            for boat in BOATS if is_full else boats:
                seasons = SEASONS if is_full else random.choice(SEASONS, random.integers(1, 3))
                rows += [(year, x, y, boat, season, is_full) for season in seasons]
    fleet = pd.DataFrame(rows, columns=["year", "x", "y", "boat", "season", "is_full"])
    count = len(fleet)
    fleet["east"], fleet["north"] = (fleet[axis] + random.uniform(-4, 4, count).round(1) for axis in "xy")
    # The first border runs through a column of cells.
    fleet["area"] = np.array(["west", "middle", "east"])[np.digitize(fleet.east, [15, 40])]
    fleet["gear"] = np.where(~fleet.is_full & (random.random(count) < 0.1), "line", "net")
    fleet["hours"] = random.uniform(1, 3, count).round(4)
    fleet.loc[~fleet.is_full & (random.random(count) < 0.015), ["x", "y", "east", "north"]] = np.nan
    for species in ("ray", "skate"):
        fleet[species] = random.poisson(fleet.hours * (0.5 + fleet.east.fillna(25) / 25))
    is_seen = fleet.is_full | (random.random(count) < coverage)
    return fleet, fleet[is_seen].reset_index(drop=True)


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    seed, coverage, names_vessels, min_vessels = CASES[request.param]
    fleet, hauls = random_fleet(seed, coverage)
    study = {
        "hauls": {"file": "hauls.csv", **PLACE},
        "catch": {"columns": {"ray": "ray", "skate": "skate"}},
        "species_groups": {"both": ["ray", "skate"]},
        "fleet": {"file": "fleet.csv"} | {k: v for k, v in PLACE.items() if names_vessels or k != "vessel"},
        "factors": ["area", "gear", "season"],
        "map": {"cell": 10},
        "incomplete_rows": "exclude",
        "periods": {"early": [2011, 2013], "all": [2011, 2020]},
        "analyses": ANALYSES,
    } | ({"confidential": {"min_vessels": min_vessels}} if min_vessels else {})
    folder = tmp_path_factory.mktemp("fleets")
    built = build(write_study(folder / "study", study, hauls=hauls, fleet=fleet), folder / "output")
    return Reader(built.output, fleet, hauls, min_vessels)


class Reader:
    def __init__(self, folder, fleet, hauls, min_vessels):
        self.folder, self.fleet, self.hauls, self.min_vessels = folder, fleet, hauls, min_vessels
        self.mart = cache(lambda name: pd.read_csv(folder / "csv" / f"{name}.csv"))

    def members(self, table, row):
        keys = {key: row[key] for key in ("year", "x", "y", "area", "season") if pd.notna(row.get(key))}
        keys |= ANALYSES.get(row.get("analysis"), {}).get("where", {})
        keys |= {row["factor"]: row["level"]} if "level" in row else {}
        return (table[list(keys)] == list(keys.values())).all(axis=1).to_numpy()

    def sums(self, table, column, *marts):
        """The rows of the table behind each figure. A total may leave out those with no position."""
        found = []
        for row in (
            row for mart in marts for row in self.mart(mart).dropna(subset=column).to_dict("records")
        ):
            members, values = self.members(table, row), table.hours if "effort" in column else 1
            options = [members, members & table.x.notna().to_numpy()]
            found.append(next(each for each in options if np.isclose((each * values).sum(), row[column])))
        return found

    def all_years(self):
        """The report's cells of effort that hold more than the years that are shown."""
        yearly = self.mart("effort_map").groupby(["x", "y"]).fleet_effort.sum()
        for cell in drawn(self.folder).query("chart == 0 and year == 'all'").itertuples():
            members = self.members(self.fleet, {"x": cell.east, "y": cell.north})
            shown = yearly.get((cell.east, cell.north), 0)
            if abs(cell.value - self.fleet.hours[members].sum()) < abs(cell.value - shown):
                yield members

    def closures(self, table, *columns):
        rows = self.mart("closure_cells").dropna(subset=list(columns), how="all")
        return [self.members(table, row) for row in rows.to_dict("records")]

    def groups(self, table):
        """Each largest set of rows that is too small to be worked out."""
        if self.min_vessels:
            return [table.boat.isin(few).to_numpy() for few in combinations(BOATS, self.min_vessels - 1)]
        return []


def exposed(sums, groups):
    """For each group, the number of independent combinations of the sums that hold only its rows."""
    free = null_space(np.unique(sums, axis=0).astype(float))
    return [int(group.sum() - np.linalg.matrix_rank(free[group], tol=1e-8)) for group in groups]


def exposed_pairs(sums):
    """The rows that can be worked out alone, and the pairs of others that can be together."""
    free = null_space(np.unique(sums, axis=0).astype(float))
    length = np.linalg.norm(free, axis=1)
    unit = free[length > 1e-8] / length[length > 1e-8, None]
    return int((length <= 1e-8).sum()), int(np.triu(np.abs(unit @ unit.T) > 1 - 1e-10, 1).sum())


def test_the_maps_give_away_no_effort_of_two_vessels_or_two_hauls(case):
    tables = case.sums(case.fleet, "fleet_effort", "annual_bycatch", "stratum_bycatch", "bycatch_subtotals")
    maps = case.sums(case.fleet, "fleet_effort", "effort_map", "bycatch_map")
    of_closures = ["effort_share", "bycatch_share", *["rate"] * bool(case.min_vessels)]
    maps += [*case.all_years(), *case.closures(case.fleet, *of_closures)]
    # The tables do not count the logbook's vessels.
    groups = case.groups(case.fleet)
    assert exposed(tables + maps, groups) == exposed(tables, groups)
    assert exposed_pairs(tables + maps) == exposed_pairs(tables)


def test_the_maps_give_away_no_observed_hauls_of_two_vessels(case):
    tables = case.sums(case.hauls, "observed_hauls", "annual_bycatch", "stratum_rates")
    maps = case.sums(case.hauls, "observed_hauls", "effort_map", "bycatch_map")
    maps += case.closures(case.hauls, "observed_hauls")
    assert not any(exposed(tables + maps, case.groups(case.hauls)))
    assert exposed_pairs(tables + maps) == exposed_pairs(tables)


def test_no_catch_of_two_vessels_follows_from_the_estimates_and_rates(case):
    """A cell's rate is taken to give the catch of every stratum and year that it reaches into.

    A model's estimates hold the catch of hauls with no position, and its observed counts do not.
    """
    if not case.min_vessels:
        pytest.skip("Only `confidential` protects a stratum.")
    sums = case.sums(case.hauls, "observed_hauls", "annual_bycatch", "stratum_rates")
    for mart in ("annual_bycatch", "stratum_bycatch", "bycatch_subtotals"):
        rows = case.mart(mart).dropna(subset="estimate").to_dict("records")
        sums += [case.members(case.hauls, row) for row in rows]
    for row in case.mart("coverage_planning").dropna(subset="catch_a_haul").to_dict("records"):
        members = case.members(case.hauls, row) & case.hauls.year.between(
            row["rate_first_year"], row["rate_last_year"]
        )
        sums.append(members & case.hauls.x.notna() if "space" in ANALYSES[row["analysis"]] else members)
    for row in case.mart("period_bycatch").dropna(subset="estimate").to_dict("records"):
        years = range(row["first_year"], row["last_year"] + 1)
        sums.append(sum(case.members(case.hauls, row | {"year": year}) for year in years) > 0)
    for mart in ("bycatch_map", "closure_cells"):
        for row in case.mart(mart).dropna(subset="rate").to_dict("records"):
            keys = ["year", *ANALYSES[row["analysis"]].get("strata", [])]
            for stratum in (
                case.fleet[case.members(case.fleet, row)][keys].drop_duplicates().to_dict("records")
            ):
                sums.append(case.members(case.hauls, stratum | {"analysis": row["analysis"]}))
    assert case.mart("stratum_bycatch").withheld.eq("all").any()
    assert not any(exposed(sums, case.groups(case.hauls)))


def test_the_well_observed_years_keep_their_maps_and_the_rest_keep_some(case):
    for mart, series in [("effort_map", 1), ("bycatch_map", 5)]:
        cells = case.mart(mart).dropna(subset="fleet_effort").groupby("year").size()
        assert cells[list(YEARS[:2])].tolist() == [10 * series] * 2
        assert cells.iloc[2:].sum() > 0.1 * 10 * series * len(YEARS[2:])


@pytest.fixture(scope="module")
def lone_observer(tmp_path_factory):
    """Eight vessels fish everywhere, but in the east only one was observed. No analysis has strata."""
    fleet, _ = random_fleet(5, 1)
    fleet = fleet[fleet.is_full]
    hauls = fleet[(fleet.area != "east") | (fleet.boat == "a")]
    grid = fleet.groupby(["x", "y"], as_index=False)[["east", "north", "area"]].first()
    study = {
        "hauls": {"file": "hauls.csv", **PLACE},
        "catch": {"columns": {"ray": "ray"}},
        "fleet": {"file": "fleet.csv", **PLACE},
        "grid": {"file": "grid.csv", "position": PLACE["position"], "area": 100},
        "factors": ["area"],
        "map": {"cell": 10},
        "confidential": {"min_vessels": 3},
        "analyses": {
            "field": MODEL,
            "index": {**MODEL, "method": "model_index", "terms": ["area"]},
            "field_index": {**MODEL, "method": "model_index"},
        },
    }
    folder = tmp_path_factory.mktemp("lone")
    built = build(
        write_study(folder / "study", study, hauls=hauls, fleet=fleet, grid=grid), folder / "output"
    )
    return Reader(built.output, fleet, hauls, 3)


def test_a_level_with_one_observed_vessel_has_its_effort_mapped_but_not_its_rate(lone_observer):
    assert len(lone_observer.mart("effort_map").dropna(subset="fleet_effort")) == 20
    cells = lone_observer.mart("bycatch_map")
    assert set(cells.analysis) == {"field", "field_index"}
    # One more cell goes each year, or the total less the map would be the east.
    mapped = cells[cells.analysis == "field"]
    assert mapped.x.max() < 40 and mapped.groupby("year").size().tolist() == [7, 7]
    assert lone_observer.mart("closure_cells").x.max() < 40
    assert lone_observer.mart("closure_curve").bycatch_avoided.isna().all()


def test_a_closure_curve_is_withheld_where_two_vessels_could_make_a_step_of_it(case):
    curves = case.mart("closure_curve")
    assert curves.bycatch_avoided.isna().all() == bool(case.min_vessels)
