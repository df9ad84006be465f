"""Deaths, limits and a survey's index, on a fishery small enough to work by hand."""

import io
import shutil
from math import log, sqrt

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
from building import build, write_study
from click.testing import CliRunner
from grain import models_off_their_grain
from scipy.stats import beta, norm, t

from bycatch.cli.main import main
from bycatch.study.load import InvalidStudy, load_study

pytestmark = pytest.mark.slow

# Each year and gear has these four hauls of one hour. The fleet fishes 100 hours with nets and 50 with lines.
CATCH = {
    "net": {"dead": [1, 3, 1, 3], "live": [2, 6, 2, 6]},
    "line": {"dead": [0, 2, 0, 2], "live": [4, 12, 4, 12]},
}
DEAD, DEAD_SE = 250, sqrt((100**2 + 50**2) / 3)
# Of either gear's live releases.
LIVE, LIVE_SE = 400, sqrt(100**2 * 4 / 3)
MEAN = {"method": "mean", "strata": ["gear"], "interval": "normal"}
ODD = "<b>=d'Urville</b>"
STUDY = {
    "catch_unit": "animals",
    "hauls": {"file": "hauls.csv", "id": "haul", "year": "year", "effort": "hours", "vessel": "vessel"},
    "catch": {
        "file": "catch.csv",
        "haul": "haul",
        "species": "species",
        "amount": "n",
        "disposition": "fate",
    },
    "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours"},
    "factors": ["gear"],
    "periods": {"early": [2001, 2002], "three": [2001, 2003], "four": [2001, 2004]},
    "limits": {
        "yearly": {"species": "Seal", "limit": 300, "dispositions": "dead"},
        "mean": {"species": "seal", "limit": 300, "dispositions": "dead", "period": "early"}
        | {"applies_to": "annual_mean"},
        "total": {"species": "seal", "limit": 2500, "period": "four", "applies_to": "total"},
        ODD: {"species": "turtle", "limit": 700, "of": "deaths", "year": 2001},
        "late": {"species": "turtle", "limit": 700, "of": "deaths", "year": 2003, "analyses": "main"},
        "never": {"species": "whale", "limit": 0, "year": 2001},
        "lumped": {"species": "seal", "limit": 9, "of": "deaths", "analyses": "summed"},
        "future": {"species": "seal", "limit": 9, "year": 2030, "analyses": "main"},
    },
    "assessment": {
        "fleets": {"main": 1, "survey": 2},
        "as_index": "survey",
        "catch_in": "thousands",
        "post_release_mortality": [
            {"species": "seal", "rate": 0.1},
            {"species": "seal", "analyses": "trips", "rate": 0.2, "se": 0.1},
            {"species": "turtle", "where": {"gear": "Net"}, "rate": 0.5},
            {"species": "turtle", "where": {"gear": "line"}, "rate": 0.25, "se": 0.05},
            {"species": "whale", "where": {"gear": "net"}, "rate": 0.5},
        ],
    },
    "analyses": {
        "main": MEAN | {"subtotals": "gear"},
        "trips": MEAN | {"clusters": "vessel", "where": {"gear": "net"}},
        "half": {"method": "scaled", "from": "trips", "by": 0.5},
        "replaced": MEAN | {"replace_years": {2004: [2001, 2002]}},
        "summed": MEAN | {"dispositions": "summed"},
        "survey": MEAN | {"dispositions": "summed"},
        "lumped": {"method": "mean", "species": "turtle"},
        "best": {"method": "recommended", "strata": ["gear"]},
        "twice": {"method": "scaled", "from": "best", "by": 2},
        "bayes": {"method": "bayesian", "strata": ["gear"], "species": "seal"},
    },
}


def built_from(folder, study):
    """2004 has no hauls, and in 2003 one vessel made all of those with lines."""
    hauls = pd.MultiIndex.from_product(
        [[2001, 2002, 2003], CATCH, range(4)], names=["year", "gear", "vessel"]
    )
    hauls = hauls.to_frame(index=False).assign(hours=1).rename_axis("haul").reset_index()
    rows = [
        (haul.haul, species, fate, counts[haul.vessel] * (species != "whale"))
        for haul in hauls.itertuples()
        for species in ("seal", "turtle", "whale")
        for fate, counts in CATCH[haul.gear].items()
    ]
    hauls.loc[(hauls.year == 2003) & (hauls.gear == "line"), "vessel"] = 0
    fleet = [(year, *gear) for year in range(2001, 2005) for gear in (("net", 100), ("line", 50))]
    tables = {
        "catch": pd.DataFrame(rows, columns=["haul", "species", "fate", "n"]),
        "fleet": pd.DataFrame(fleet, columns=["year", "gear", "hours"]),
    }
    hauls["trip"] = hauls.haul
    study = study | {"hauls": study["hauls"] | {"trip": "trip"}}
    return build(write_study(folder, study, hauls=hauls, **tables), folder / "results")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return built_from(tmp_path_factory.mktemp("deaths"), STUDY)


@pytest.fixture(scope="module")
def confidential(tmp_path_factory):
    analyses = {"main": STUDY["analyses"]["main"], "cut": {"method": "mean", "subtotals": "gear"}}
    study = STUDY | {
        "confidential": {"min_vessels": 3},
        "analyses": analyses,
        "limits": {name: STUDY["limits"][name] for name in ("yearly", ODD, "late")},
        "assessment": {"post_release_mortality": STUDY["assessment"]["post_release_mortality"][2:4]},
    }
    return built_from(tmp_path_factory.mktemp("confidential"), study)


def row(built, mart, analysis, **keys):
    tests = "".join(f" and {key} = ?" for key in keys)
    [found] = built.query(f"from {mart} where analysis = ?{tests}", analysis, *keys.values()).itertuples()
    return found


def test_deaths_are_the_dead_and_the_releases_that_die(built):
    found = row(built, "annual_deaths", "main", species="seal", year=2001)
    se = DEAD_SE + 0.1 * sqrt(2) * LIVE_SE
    assert (found.dead_catch, found.release_deaths, found.se) == pytest.approx((DEAD, 80, se))
    assert (found.ci_lower, found.ci_upper) == pytest.approx((330 - 1.96 * se, 330 + 1.96 * se))
    assert np.isnan(row(built, "annual_deaths", "main", species="seal", year=2004).estimate)


def test_each_gear_has_its_own_mortality_whose_error_all_years_share(built):
    releases_se = LIVE_SE * sqrt(0.5**2 + 0.25**2)
    for mart, keys, years in (
        ("annual_deaths", {"year": 2001}, 1),
        ("period_deaths", {"period": "early"}, 2),
    ):
        found = row(built, mart, "main", species="turtle", **keys)
        # The lines' third of the releases' deaths has a CV of 0.2.
        of_rate = (0.2 / 3) ** 2 * ((300 * years) ** 2 + years * releases_se**2)
        assert found.estimate == pytest.approx(years * (DEAD + 0.5 * LIVE + 0.25 * LIVE))
        assert found.se == pytest.approx(sqrt(years * (DEAD_SE + releases_se) ** 2 + of_rate))


def test_the_narrowest_mortality_holds_and_a_scaled_analysis_inherits_it(built):
    found = [row(built, "annual_deaths", name, species="seal", year=2001) for name in ("trips", "half")]
    assert [each.estimate for each in found] == pytest.approx([280, 140])
    assert found[1].ci_upper == pytest.approx(found[0].ci_upper / 2)


def test_an_uncertain_mortality_gives_the_bounds_of_a_simulation(built):
    random = np.random.default_rng(1)
    errors = t.rvs(3, size=400_000, random_state=random)
    dead, live = np.maximum(200 + errors * LIVE_SE / 2, 0), np.maximum(LIVE + errors * LIVE_SE, 0)
    # This beta has the mean 0.2 and the SD 0.1.
    deaths = dead + live * beta.rvs(3, 12, size=len(errors), random_state=random)
    found = row(built, "annual_deaths", "trips", species="seal", year=2001)
    assert (found.ci_lower, found.ci_upper) == pytest.approx(np.quantile(deaths, [0.025, 0.975]), abs=6)


def test_a_replaced_year_takes_its_sources_mix_of_gears(built):
    assert row(built, "annual_deaths", "replaced", species="turtle", year=2004).estimate == pytest.approx(550)
    assert row(built, "period_deaths", "replaced", species="turtle", period="four").estimate == pytest.approx(
        2200
    )


def test_a_models_deaths_by_gear_come_from_its_strata(built):
    strata = built.query(
        "from stratum_bycatch where analysis = 'best' and species = 'turtle' and year = 2001"
    )
    dying = strata.gear.str.lower().map({"net": 0.5, "line": 0.25}).where(strata.disposition == "live", 1)
    found = row(built, "annual_deaths", "best", species="turtle", year=2001)
    assert found.estimate == pytest.approx(strata.estimate @ dying)
    assert found.ci_lower < found.estimate < found.ci_upper


def test_deaths_that_the_study_does_not_settle_are_not_given(built):
    deaths = built.query("from annual_deaths")
    assert not {"summed", "survey"} & set(deaths.analysis)
    assert set(deaths.query("species == 'whale'").analysis) == {"trips", "half"}
    messages = {each["analysis"]: each["message"] for each in built.findings("deaths_not_given")}
    assert "does not tell dead from live" in messages["summed"]
    assert "whale: some of the fleet in main has no release mortality" in messages["main"]
    assert [each["analysis"] for each in built.findings("mortality_level_in_doubt")] == ["lumped"]


@pytest.mark.parametrize(
    ("analysis", "keys", "chance"),
    [
        ("main", {"limit_name": "yearly", "year": 2001}, norm.sf(300, DEAD, DEAD_SE)),
        ("main", {"limit_name": "mean"}, norm.sf(300, DEAD, DEAD_SE / sqrt(2))),
        ("main", {"limit_name": "total"}, norm.sf(2500, 3150, sqrt(3) * (DEAD_SE + sqrt(2) * LIVE_SE))),
        ("trips", {"limit_name": "yearly", "year": 2001}, t.sf(300, 3, 200, LIVE_SE / 2)),
        ("half", {"limit_name": "yearly", "year": 2001}, t.sf(600, 3, 200, LIVE_SE / 2)),
    ],
)
def test_the_chance_is_the_tail_of_the_intervals_distribution(built, analysis, keys, chance):
    assert row(built, "limit_chances", analysis, **keys).chance_passed == pytest.approx(chance, abs=2e-4)


def test_a_bayesian_chance_is_the_share_of_draws_over_the_limit(built):
    draws = built.query("from bayesian_draws where disposition = 'dead'").pivot(
        index=["chain", "draw"], columns="year", values="total"
    )
    assert 0.05 < (draws[2001] > 300).mean() < 0.95
    yearly = row(built, "limit_chances", "bayes", limit_name="yearly", year=2001)
    assert yearly.chance_passed == pytest.approx((draws[2001] > 300).mean(), abs=0.03)
    mean = row(built, "limit_chances", "bayes", limit_name="mean")
    assert mean.chance_passed == pytest.approx((draws[2001] + draws[2002] > 600).mean(), abs=0.03)


def test_every_chance_agrees_with_its_interval(built):
    chances = built.query("from limit_chances where chance_passed is not null")
    assert not built.findings("totals_not_given")
    assert set(chances.analysis) == set(STUDY["analyses"]) - {"survey"}
    assert (chances.query("limit_value > ci_upper").chance_passed <= 0.03).all()
    assert (chances.query("limit_value < ci_lower").chance_passed >= 0.97).all()
    assert chances.query("ci_lower < limit_value < ci_upper").chance_passed.between(0.02, 0.98).all()


def test_a_zero_that_has_no_interval_has_no_chance(built):
    classic, model = (row(built, "limit_chances", name, limit_name="never") for name in ("main", "best"))
    assert np.isnan(classic.chance_passed) and "none was seen" in classic.caveat
    assert model.chance_passed > 0.02


def test_a_limit_that_is_not_fully_checked_has_a_finding_at_its_line(built):
    lines = (built.output.parent / "study.yml").read_text(encoding="utf-8").splitlines()
    found = {(each["column"], each["analysis"]): each for each in built.findings() if each["row"]}
    for place, analysis, check, words in (
        ("limits.total", "main", "limit_in_doubt", "only 3 of 4 years"),
        ("limits.mean", "half", "limit_in_doubt", "keeps only some levels"),
        ("limits.future", "main", "limit_in_doubt", "2030 is unknown"),
        ("limits.lumped", "summed", "limit_not_checked", "`dispositions: each`"),
        ("periods.four", "main", "period_lacks_years", "Shorten the period"),
    ):
        finding = found[place, analysis]
        assert (finding["check"], finding["file"]) == (check, "study.yml") and words in finding["message"]
        assert lines[int(finding["row"]) - 1].strip().startswith(f'"{place.partition(".")[2]}"')


def test_the_assessment_takes_the_deaths_as_catch_and_the_survey_as_an_index(built):
    folder = built.output / "assessment" / "turtle"
    removals = pd.read_csv(folder / "removals.csv").set_index("year")
    deaths = row(built, "annual_deaths", "main", species="turtle", year=2001)
    assert set(removals.analysis) == {"main"}
    assert list(removals.loc[2001, ["base", "low", "high"]]) == pytest.approx(
        [550, deaths.ci_lower, deaths.ci_upper], rel=1e-5
    )
    block = (folder / "stock_synthesis" / "index.ss").read_text(encoding="utf-8")
    index = np.loadtxt(io.StringIO(block))
    # The summed hauls are 3 or 9 with nets, and 4 or 14 with lines.
    cv = sqrt(100**2 * 9 / 3 + 50**2 * 25 / 3) / 1050
    assert list(index[0]) == pytest.approx([2001, 7, 2, 1050, sqrt(log(1 + cv**2))], rel=1e-5)
    assert "indices, in animals, with" in block and "2004, fleet 2, no row: unobserved" in block


def test_the_report_and_the_workbook_have_deaths_and_limits(built):
    page = (built.output / "report.html").read_text(encoding="utf-8")
    assert "The share of live releases taken to die was 0." in page
    assert "<td>main</td><td>2001</td><td>250</td><td>123</td><td>377</td><td>22%</td>" in page
    assert "<td>2001</td><td>250</td><td>300</td><td>550</td>" in page
    assert ODD not in page and "&lt;b&gt;=d&#39;Urville" in page
    sheets = openpyxl.load_workbook(built.output / "results.xlsx", read_only=True).sheetnames
    assert {"annual_deaths", "period_deaths", "limit_chances"} <= set(sheets)


def test_diff_compares_deaths_and_chances(built, tmp_path):
    shutil.copy(built.output / "bycatch.duckdb", tmp_path)
    with duckdb.connect(tmp_path / "bycatch.duckdb") as database:
        database.execute("drop table period_deaths")
        database.execute("update annual_deaths set estimate = 275 where analysis = 'main' and estimate > 500")
        database.execute("update limit_chances set chance_passed = 0.9 where limit_name = 'mean'")
    printed = CliRunner().invoke(main, ["diff", str(tmp_path), str(built.output), "--csv"]).stdout
    moves = pd.read_csv(io.StringIO(printed)).set_index("mart")
    assert list(moves.loc["annual_deaths"].percent) == pytest.approx([100] * 3)
    assert set(moves.loc["limit_chances"].detail) == {"chance of passing mean"}
    assert set(moves.loc["period_deaths"].change) == {"added"}


def test_a_sum_is_shown_only_where_all_of_its_terms_are(confidential):
    def withheld(mart, *keys):
        rows = pd.read_csv(confidential.output / "csv" / f"{mart}.csv").query("withheld == 'all'")
        assert rows.filter(regex="estimate|se$|ci_|chance|mean|dead_|_deaths|effort").isna().all(axis=None)
        return set(rows[["analysis", *keys]].itertuples(index=False, name=None))

    assert withheld("annual_bycatch", "year") == set()
    assert withheld("stratum_bycatch", "year") == {("main", 2003)}
    assert withheld("period_bycatch", "period") == set()
    # The lines of 2003 are thin. Weighting the gears unequally would give them away beside the year's total.
    across_strata = {("cut", year) for year in range(2001, 2005)}
    assert withheld("bycatch_subtotals", "year") == {("main", 2003)} | across_strata
    assert withheld("annual_deaths", "year") == {("main", 2003), *across_strata} - {("cut", 2004)}
    assert {name for analysis, name in withheld("period_deaths", "period") if analysis == "main"} == {
        "three",
        "four",
    }
    assert withheld("limit_chances", "limit_name") == {("main", "late"), ("cut", ODD)}
    removals = pd.read_csv(confidential.output / "assessment" / "turtle" / "removals.csv").set_index("year")
    assert removals.base.notna().tolist() == [True, True, False, False]
    assert removals.remarks[2003] == "withheld as confidential"


def test_every_model_keeps_its_grain(built, confidential):
    assert models_off_their_grain(built) == models_off_their_grain(confidential) == []


def with_mortality(*entries):
    return {"assessment": {"post_release_mortality": list(entries)}}


def with_limit(**keys):
    return {"limits": {"x": {"species": "seal", "limit": 1} | keys}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (with_limit(period="early"), "`applies_to: annual_mean`"),
        (with_limit(period="erly", applies_to="total"), "The nearest is 'early'"),
        (with_limit(period="early", year=2001), "Keep one"),
        (with_limit(limit=-1), "greater than or equal to 0"),
        (with_limit(limit=float("inf")), "limits.x.limit"),
        (with_limit(of="deaths", dispositions="dead"), "is for a limit on catch"),
        (with_limit(analyses="lumped"), "lumped does not estimate"),
        (with_limit(analyses="survey"), "survey does not estimate"),
        (with_mortality({"rate": 0.2, "se": 20}), "not as a CV or a percentage"),
        (with_mortality({"rate": 0.2, "gear": "net"}), "'gear' is not a key here"),
        (with_mortality({"rate": 0.2, "where": {"gaer": "net"}}), "The nearest is 'gear'"),
        (with_mortality({"rate": 0.2, "analyses": "mian"}), "The nearest is 'main'"),
        (with_mortality({"rate": 0.2}, {"rate": 0.3}), "Keep one"),
        (
            with_mortality({"rate": 0.2, "species": "seal"}, {"rate": 0.3, "where": {"gear": "net"}}),
            "for seal, net",
        ),
        ({"assessment": {"as_index": "best"}}, "flattens a trend"),
    ],
)
def test_keys_that_cannot_hold_are_refused_at_their_line(tmp_path, keys, words):
    with pytest.raises(InvalidStudy) as refused:
        load_study(write_study(tmp_path, STUDY | keys))
    assert any(words in each.message and each.row for each in refused.value.findings), refused.value.findings
