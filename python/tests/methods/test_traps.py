"""Data on which methods have given wrong figures. Every method must get each right, warn of it or refuse it.

Each trap is a fishery of one simulated study, with a known rate in each year and area.
"""

import re

import numpy as np
import pandas as pd
import pytest
from building import build, write_study
from scipy import stats

from bycatch.methods.registry import METHODS

pytestmark = pytest.mark.slow

YEARS = np.arange(2001, 2007)
HAULS, FLEET_EFFORT = 40, 4000


def steady(rows):
    return rows.area.map({"east": 0.8, "west": 1.6})


def one_big_count(hauls):
    hauls.loc[hauls.index[hauls.year == 2003][0], "n"] = 900
    return hauls


def tiny_catches(hauls):
    """Traces among the weights inflate the variance of their logs, and so a lognormal mean."""
    return hauls.assign(n=hauls.n.mask((hauls.n == 0) & (hauls.index % 2 == 0), 1e-6))


# The true rate, and what then happens to the observers' file.
TRAPS = {
    "sound": (steady, None),
    "one big count": (steady, one_big_count),
    "mitigation": (lambda rows: steady(rows) * np.where(rows.year > 2003, 0.05, 5), None),
    "mitigation of a rare catch": (lambda rows: (rows.year > 2002).map({True: 0.001, False: 0.2}), None),
    "tiny catches": (steady, tiny_catches),
    "unobserved year": (
        lambda rows: steady(rows) * np.where(rows.year == 2004, 6, 1),
        lambda hauls: hauls[hauls.year != 2004],
    ),
    "hot spot missed once": (
        lambda rows: steady(rows) * np.where((rows.year == 2004) & (rows.area == "west"), 8, 1),
        lambda hauls: hauls[(hauls.year != 2004) | (hauls.area != "west")],
    ),
    "rich area missed once": (
        lambda rows: rows.area.map({"east": 0.4, "west": 8}),
        lambda hauls: hauls[(hauls.year != 2004) | (hauls.area != "west")],
    ),
    # A fifth of one year's logbook rows have no effort.
    "effort left out": (lambda rows: 10 * steady(rows), None),
    "hauls left out": (
        lambda rows: steady(rows) * np.where(rows.year == 2004, 4, 1),
        lambda hauls: hauls.assign(area=hauls.area.mask((hauls.year == 2004) & (hauls.n > 2))),
    ),
}
# Keys that tie a method's hands, so that it cannot follow the trap by itself.
TIED = {
    "pooled": {"method": "ratio", "years": "pooled", "strata": ["area"]},
    "no year effect": {"method": "model", "year_effect": "none", "strata": ["area"]},
    "straight line": {"method": "model_index", "year_effect": "linear", "terms": ["area"]},
}
BORROWING = {"method": "ratio", "strata": ["area"], "borrow": {"min_hauls": 3, "steps": ["area"]}}
WAYS = (
    {
        name: {"method": name, "strata" if method.keys.kind == "bycatch" else "terms": ["area"]}
        | ({"constant": 0.1} if name == "lognormal_index" else {})
        for name, method in METHODS.items()
        if method.keys.kind != "derived"
    }
    | TIED
    | {"borrowing": BORROWING}
)


def cells():
    return pd.MultiIndex.from_product([YEARS, ["east", "west"]], names=["year", "area"]).to_frame(index=False)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    observed = []
    for trap, (rate, spoil) in TRAPS.items():
        hauls = cells().loc[lambda rows: rows.index.repeat(HAULS)].reset_index(drop=True)
        # Evenly spaced quantiles, so that no figure is wrong by bad luck.
        hauls["n"] = stats.nbinom.ppf((hauls.index % HAULS + 0.5) / HAULS, 2, 2 / (2 + rate(hauls)))
        observed.append((spoil(hauls) if spoil else hauls).assign(trap=trap))
    study = {
        "incomplete_rows": "exclude",
        "hauls": {"file": "hauls.csv", "year": "year"},
        "catch": {"columns": {"ray": "n"}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "effort"},
        "factors": ["trap", "area"],
        "limits": {"cap": {"species": "ray", "limit": 9000}},
        "analyses": {
            f"{way}, {trap}": keys | {"where": {"trap": trap}}
            for way, keys in WAYS.items()
            for trap in TRAPS
            # It takes counts alone, and says so.
            if (way, trap) != ("bayesian", "tiny catches")
        },
    }
    fleet = pd.concat(cells().assign(trap=trap, effort=FLEET_EFFORT / 5) for trap in TRAPS for _ in range(5))
    is_blank = (fleet.trap == "effort left out") & (fleet.year == 2004) & ~fleet.duplicated()
    fleet = fleet.assign(effort=fleet.effort.mask(is_blank.to_numpy()), record=range(len(fleet)))
    folder = tmp_path_factory.mktemp("traps")
    return build(write_study(folder / "study", study, hauls=pd.concat(observed), fleet=fleet), folder / "out")


def figures(built, way, trap):
    """With `is_right`. An index is judged by its shape, against the first year."""
    is_index = METHODS[WAYS[way]["method"]].keys.kind == "index"
    mart = "abundance_index" if is_index else "annual_bycatch"
    rows = built.query(f"from {mart} where analysis = ? and estimate is not null", f"{way}, {trap}")
    truth = rows.year.map((FLEET_EFFORT * TRAPS[trap][0](cells())).groupby(cells().year).sum())
    if is_index and len(rows):
        truth *= (rows.estimate / truth).iloc[0]
    # Under one animal was to be expected on these hauls, and a zero claims no interval.
    is_right = truth.between(rows.ci_lower, rows.ci_upper) | ((rows.estimate == 0) & rows.ci_upper.isna())
    is_marked = rows.status != "ok" if is_index else rows.effort_share_estimated < 1
    return rows.assign(is_right=is_right, is_marked=is_marked | rows.doubts.notna())


@pytest.mark.parametrize("trap", TRAPS)
@pytest.mark.parametrize("way", WAYS)
def test_every_figure_is_right_or_marked(built, way, trap):
    if (way, trap) == ("straight line", "mitigation of a rare catch"):
        pytest.skip("16 animals are too few to show that a straight line is wrong")
    rows = figures(built, way, trap)
    assert rows[~rows.is_right & ~rows.is_marked].to_dict("records") == []


@pytest.mark.parametrize("way", WAYS)
def test_a_sound_fishery_has_every_year_and_no_doubts(built, way):
    rows = figures(built, way, "sound")
    assert (list(rows.year), list(rows.doubts.dropna())) == (list(YEARS), [])


@pytest.mark.parametrize("way", [way for way, keys in WAYS.items() if METHODS[keys["method"]].is_model])
def test_one_big_count_is_named(built, way):
    [finding] = built.query(
        "from data_findings where \"check\" = 'dominant_haul' and analysis = ?", f"{way}, one big count"
    ).itertuples()
    # After the header, the sound fishery and two years of this one.
    assert (finding.file, finding.row) == ("hauls.csv", 1 + 12 * HAULS + 4 * HAULS + 1)


@pytest.mark.parametrize("way", TIED)
def test_a_method_that_cannot_follow_a_step_disagrees_with_its_data(built, way):
    assert figures(built, way, "mitigation").doubts.str.contains("disagrees_with_data").any()


def test_years_that_each_could_be_chance_disagree_together(built):
    doubts = figures(built, "pooled", "mitigation of a rare catch").set_index("year").doubts
    assert list(doubts[YEARS[2:]]) == ["disagrees_with_data"] * 4


def test_a_doubt_reaches_the_limit_and_the_assessment(built):
    sql = """
        select doubts, caveat from annual_bycatch join limit_chances using (analysis, species, year)
        where doubts is not null and annual_bycatch.estimate is not null
    """
    rows = built.query(sql)
    assert len(rows) > 20
    assert all(row.doubts.split(", ")[0].replace("_", " ") in row.caveat for row in rows.itertuples())
    notes = "".join(path.read_text(encoding="utf-8") for path in (built.output / "assessment").rglob("*.*"))
    assert "in doubt (dominant haul)" in notes or "status dominant_haul" in notes


def test_no_series_with_a_doubt_is_graded_precise(built):
    report = (built.output / "report.html").read_text(encoding="utf-8")
    graded = {
        name: grade
        for row in re.findall(r"<tr>.*?</tr>", report, re.DOTALL)
        for grade in re.findall(r">(precise|use with care|weak)<", row)
        for name in re.findall(r">([^<>]+, [^<>]+)</td>", row)[:1]
    }
    sql = "select analysis from {} where doubts is not null"
    doubted = set(
        built.query(f"{sql.format('annual_bycatch')} union {sql.format('abundance_index')}").analysis
    )
    assert "precise" in graded.values()
    assert {graded[name] for name in doubted} == {"use with care", "weak"}
