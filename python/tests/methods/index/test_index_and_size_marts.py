"""One awkward study, built with dbt: its indices against R, and its sizes against hand calculations."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from building import build, write_study
from scipy import stats

pytestmark = pytest.mark.slow

REFERENCE = Path(__file__).parents[2] / "index_reference"
FROM_R = pd.read_csv(REFERENCE / "expected.csv").groupby(["model", "quantity"])["value"]
HAULS = pd.read_csv(REFERENCE / "hauls.csv").sort_values(["year", "area"], kind="stable")
# Haul 1000 × y + i is the ith of the year 2000 + y, in order of area. A trip is two hauls.
HAULS["haul"] = 1000 * (HAULS["year"] - 2000) + HAULS.groupby("year").cumcount()
ODD_NAME = 'it\'s "odd"; {{ x }}.$[0]'

STUDY = {
    "incomplete_rows": "exclude",
    "hauls": {"file": "hauls.csv", "id": "haul", "year": "year", "trip": "trip", "vessel": "vessel"},
    "catch": {
        "file": "catch.csv",
        "haul": "haul",
        "species": "species",
        "disposition": "fate",
        "amount": "amount",
    },
    "species_groups": {"batoids": ["ray", "skate"]},
    "recorded_years": {"turtle": [2002, 2006]},
    "fleet": {"file": "fleet.csv", "year": "year", "effort": "hauls"},
    "factors": {"area": None, "depth": None, "moon": None, "gear": None, ODD_NAME: {"from": "ocean"}},
    "sizes": {
        "file": "sizes.csv",
        "haul": "haul",
        "species": "species",
        "length": "metres",
        "sex": "sex",
        "by": ["area"],
        "bin": 0.1,
        "weight": {"ray": {"a": 100, "b": 2}, "skate": {"a": 10, "b": 1}},
    },
    "analyses": {
        "delta": {"method": "delta_lognormal_index", "terms": ["area", "depth"], "dispositions": "summed"},
        ODD_NAME: {
            "method": "lognormal_index",
            "species": "shark",
            "terms": ["area", "depth"],
            "constant": 0.1,
            "dispositions": "summed",
        },
        "awkward": {
            "method": "delta_lognormal_index",
            "species": "shark",
            "terms": ["area", "gear", ODD_NAME],
        },
        "shoals": {
            "method": "delta_lognormal_index",
            "species": ["herring", "shark"],
            "dispositions": "summed",
        },
        "total": {"method": "mean", "dispositions": "summed"},
        "by_fate": {"method": "mean", "species": "ray"},
        "elsewhere": {"method": "mean", "species": "ray", "dispositions": "summed", "where": {"area": "d"}},
        "half": {"method": "scaled", "from": "total", "by": 0.5},
    },
}
STUDY["analyses"] |= {
    f"{model} by {clusters}": STUDY["analyses"][name] | {"species": "shark", "clusters": clusters}
    for model, name in [("delta", "delta"), ("lognormal", ODD_NAME)]
    for clusters in ("trip", "vessel")
}
OTHER_CATCH = pd.DataFrame(
    [
        (1000, "ray", "dead", 2),
        (1002, "ray", "live", 4),
        (1000, "skate", "dead", 2),
        (2000, "ray", "dead", 3),
        (2000, "skate", "dead", 1),
        (3000, "ray", "dead", 5),
        (2000, "turtle", "live", 1),
    ],
    columns=["haul", "species", "fate", "amount"],
)
SIZES = """haul,species,sex,metres
1000,ray,F,0.3
1001,ray,,0.3
1002,ray,F,0.5
1002,ray,M,0.9
1000,skate,F,1.0
2000,ray,M,0.4
2000,ray,M,0.6
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("indices_and_sizes")
    sharks = HAULS.loc[HAULS["rate"] > 0, ["haul"]].assign(species="shark", fate="dead", amount=HAULS["rate"])
    in_a_shoal = HAULS.loc[(HAULS["year"] > 2004) & (HAULS["haul"] // 2 % 4 == 0), ["haul"]]
    herring = in_a_shoal.assign(species="herring", fate="dead", amount=9)
    study = write_study(
        folder / "study",
        STUDY,
        hauls=HAULS.assign(
            trip=HAULS["haul"] // 2,
            vessel=HAULS["haul"] // 2 % 7,
            gear=np.where(HAULS["year"] > 2004, "new", "old"),
            ocean="Atlantic",
        ),
        catch=pd.concat([sharks, herring, OTHER_CATCH]),
        fleet=pd.DataFrame({"year": range(2001, 2008), "hauls": 10_000}),
        sizes=SIZES,
    )
    return build(study, folder / "results")


def rows(built, mart, **keys):
    where = " and ".join(f"{key} = ?" for key in keys)
    return built.query(f"from {mart} where {where}", *keys.values())


def from_r(model, quantity, **tolerance):
    return pytest.approx(FROM_R.get_group((model, quantity)).to_numpy(), **tolerance)


@pytest.mark.parametrize(("analysis", "model"), [("delta", "delta"), (ODD_NAME, "lognormal")])
def test_indices_agree_with_r(built, analysis, model):
    index = rows(built, "abundance_index", analysis=analysis, species="shark")
    assert index["estimate"].to_numpy() == from_r(model, "estimate")
    assert index["se"].to_numpy() == from_r(model, "se")
    assert list(index["nominal"]) == pytest.approx(list(HAULS.groupby("year")["rate"].mean()))
    assert index["scaled"].mean() == pytest.approx(1)
    reach = np.exp(1.96 * np.sqrt(np.log1p((index["se"] / index["estimate"]) ** 2)))
    assert list(index["ci_upper"]) == pytest.approx(list(index["estimate"] * reach))


@pytest.mark.parametrize("model", ["delta", "lognormal"])
@pytest.mark.parametrize("clusters", ["trip", "vessel"])
def test_errors_by_clusters_agree_with_r_and_take_students_t(built, model, clusters):
    index = rows(built, "abundance_index", analysis=f"{model} by {clusters}")
    expected = pd.read_csv(REFERENCE / "clusters.csv").query("clusters == @clusters and model == @model")
    assert index["estimate"].to_numpy() == from_r(model, "estimate")
    for quantity, values in expected.groupby("quantity")["value"]:
        assert list(index[quantity]) == pytest.approx(list(values))
    for value, upper, prefix in [("estimate", "ci_upper", ""), ("scaled", "scaled_upper", "scaled_")]:
        t = np.log(index[upper] / index[value]) / index[f"{prefix}log_se"]
        assert list(t) == pytest.approx(
            stats.t.ppf(0.975, index[f"{prefix}degrees_of_freedom"] // 1), abs=1e-4
        )


def test_residuals_from_classes_agree_with_those_of_single_hauls(built):
    keys = {"analysis": "delta", "species": "shark", "part": "positive"}
    by_year = rows(built, "index_residuals", **keys, factor="year")
    assert by_year["sd"].to_numpy() == from_r("positive", "residual_sd", abs=0.001)
    assert by_year["q25"].to_numpy() == from_r("positive", "residual_q25", abs=0.01)
    assert rows(built, "index_qq", **keys)["observed"].to_numpy()[[0, -1]] == from_r(
        "positive", "residual_range", abs=0.01
    )
    with_zeros = rows(built, "index_residuals", analysis=ODD_NAME, factor="year")
    assert with_zeros["residuals"].sum() == len(HAULS)


def test_levels_and_proportions_count_the_hauls(built):
    keys = {"analysis": "delta", "species": "shark"}
    levels = rows(built, "index_levels", **keys, factor="depth")
    assert list(levels["share"]) == pytest.approx(
        list(HAULS["depth"].value_counts(normalize=True).sort_index())
    )
    assert list(levels["positive_weight"]) == pytest.approx([1 / 3] * 3)
    years = rows(built, "index_proportions", **keys, grouped_by="year")
    assert list(years["observed"]) == pytest.approx(list((HAULS["rate"] > 0).groupby(HAULS["year"]).mean()))
    assert rows(built, "index_proportions", **keys, grouped_by="fitted")["observed_hauls"].sum() == len(HAULS)


def test_problems_get_a_status_and_a_finding_and_stop_nothing(built):
    index = rows(built, "abundance_index", analysis="awkward", disposition="dead")
    assert list(index["status"]) == ["single_level"] * 4 + ["confounded"] * 2
    assert list(index["estimate"].isna()) == [False] * 4 + [True] * 2
    assert (
        "gear cannot be told apart from year, so there is no index in 2005 and 2006"
        in (built.findings("index_confounded")[0]["message"])
    )
    assert ODD_NAME in built.findings("index_single_level")[0]["message"]
    never = rows(built, "abundance_index", analysis="awkward", disposition="live")
    assert set(never["status"]) == {"no_positive"}
    assert never[["cv", "scaled", "ci_lower", "log_se"]].isna().all(axis=None)


def test_a_catch_shared_by_both_hauls_of_a_trip_doubles_the_variance(built):
    [finding] = [row for row in built.findings("index_clustered_trips") if row["analysis"] == "shoals"]
    assert (finding["species"], finding["value"]) == ("herring", "2.0")


def test_an_unrecorded_year_has_no_index(built):
    turtle = rows(built, "abundance_index", analysis="delta", species="turtle")
    assert dict(zip(turtle["year"], turtle["status"], strict=True)) == {
        2002: "too_few_hauls"
    } | dict.fromkeys(range(2003, 2007), "no_positive")


def test_mean_lengths(built):
    lengths = rows(built, "mean_lengths", species="ray", year=2001).set_index(["sex", "factor", "level"])
    total = lengths.loc["all", "all", "all"]
    # Lengths 0.3, 0.3 on one trip and 0.5, 0.9 on another, weighing 9, 9, 25 and 81.
    assert list(total[["measured", "mean_length", "mean_weight", "trips"]]) == pytest.approx([4, 0.5, 31, 2])
    assert list(total[["sd", "se", "trip_se"]]) == pytest.approx([0.08**0.5, 0.02**0.5, 0.2])
    assert lengths["measured"].xs(("area", "a"), level=[1, 2]).to_dict() == {
        "F": 2,
        "M": 1,
        "all": 4,
        "unknown": 1,
    }
    assert lengths.loc["M", "all", "all"][["sd", "se", "trip_se"]].isna().all()


def test_a_length_on_a_class_boundary_starts_the_class(built):
    classes = rows(built, "length_frequencies", species="ray", year=2001, sex="all")
    assert classes[["length_from", "length_to", "share"]].to_numpy().tolist() == [
        [0.3, 0.4, 0.5],
        [0.5, 0.6, 0.25],
        [0.9, 1.0, 0.25],
    ]


def test_two_years_give_a_slope_and_no_interval(built):
    [trend] = rows(built, "length_trends", species="ray", sex="M", factor="all").to_dict("records")
    assert trend["slope"] == pytest.approx(-0.4)
    assert np.isnan([trend["se"], trend["p_value"], trend["ci_lower"]]).all()


def test_bycatch_in_weight(built):
    number = rows(built, "annual_bycatch", analysis="total", species="ray").iloc[0]
    weights = rows(built, "annual_bycatch_weight", analysis="total", species="ray")
    assert list(weights["status"]) == [
        "ok",
        "one_trip",
        "no_sizes",
        *["no_bycatch"] * 3,
        "no_bycatch_estimate",
    ]
    assert list(weights["estimate"].isna()) == [False, False, True, False, False, False, True]
    assert weights.loc[1, ["se", "ci_lower", "ci_upper"]].isna().all()
    # The two trips' mean weights are 9 and 53: 31 ± 22.
    first, cv = weights.iloc[0], np.sqrt((1 + number["cv"] ** 2) * (1 + (22 / 31) ** 2) - 1)
    assert [first["estimate"], first["cv"]] == pytest.approx([31 * number["estimate"], cv])
    assert first["ci_lower"] == pytest.approx(first["estimate"] / np.exp(1.96 * np.sqrt(np.log1p(cv**2))))
    assert first["ci_upper"] * first["ci_lower"] == pytest.approx(first["estimate"] ** 2)
    halved = rows(built, "annual_bycatch_weight", analysis="half", species="ray", year=2001)
    assert halved["estimate"].item() == pytest.approx(first["estimate"] / 2)


def test_weights_come_only_from_the_sizes_that_apply(built):
    group = rows(built, "annual_bycatch_weight", analysis="total", species="batoids")
    # 6 rays of 31 and 2 skates of 10 in 2001. In 2002 the skate that was caught went unmeasured.
    assert group.loc[0, "mean_weight"] == pytest.approx((6 * 31 + 2 * 10) / 8)
    assert group.loc[1, "status"] == "no_sizes"
    assert not rows(built, "annual_bycatch_weight", analysis="elsewhere")["measured"].any()
    assert set(rows(built, "annual_bycatch_weight", analysis="by_fate", year=2001)["status"]) == {
        "sizes_of_all_dispositions"
    }
    assert rows(built, "annual_bycatch_weight", species="shark").empty


def test_species_composition(built):
    batoids = rows(built, "species_composition", species_group="batoids").set_index(["year", "species"])
    assert batoids.loc[2001, "share"].to_dict() == {"ray": 0.75, "skate": 0.25}
    assert batoids.loc[2003, "observed_catch"].to_dict() == {"ray": 5, "skate": 0}
    assert batoids.loc[2004, "share"].isna().all()
    sharks = HAULS.loc[HAULS["year"] == 2002, "rate"].sum()
    assert batoids.loc[(2002, "ray"), "group_share"] == pytest.approx(4 / (sharks + 5))
    turtle = rows(built, "species_composition", species="turtle")
    assert list(turtle["observed_catch"].isna()) == list(~turtle["is_complete"]) == [True] + [False] * 5
