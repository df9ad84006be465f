"""What the estimators make of their arguments and frames. The expected values are worked by hand."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.estimators import BycatchWarning, InvalidInput, Model, ModelIndex, Pennington, Ratio, Recommended
from bycatch.estimators.arguments import WAREHOUSE_KEYS

pytestmark = pytest.mark.filterwarnings("ignore::bycatch.estimators.BycatchWarning")

HAULS = pd.DataFrame(
    {"year": 2020, "area": ["n", "n", "s", "s"], "effort": [4, 6, 5, 5], "sharks": [1, 3, 0, 1]},
    index=list("abcd"),
)
LOGBOOK = pd.DataFrame({"year": 2020, "area": ["n", "s"], "effort": [500, 200]})
GRID = pd.DataFrame({"x": [0, 1], "y": 0, "area": ["n", "s"]})
INDEX = ModelIndex(terms=["area"]).fit(HAULS, HAULS.columns[3:])
# The residuals are ±0.6 and ±0.5, so the rates' variances are 2 × 0.72 / 100 and 2 × 0.5 / 100.
VARIANCE = 500**2 * 0.0144 + 200**2 * 0.01


def total(observed=HAULS, logbook=LOGBOOK, fit=None, **columns):
    [row] = (
        Ratio(strata=["area"]).fit(observed, "sharks", **fit or {}).predict(logbook, **columns).itertuples()
    )
    return pytest.approx((row.estimate, row.se**2))


def test_a_ratio_and_its_variance():
    assert total() == (220, VARIANCE)
    assert total(logbook=LOGBOOK.assign(effort_se=[50, 0])) == (220, VARIANCE + (0.4 * 50) ** 2)
    assert total(logbook=LOGBOOK.assign(effort_se=[50, 0]), effort_se=None) == (220, VARIANCE)
    assert total(logbook=LOGBOOK.assign(sets=[100, 40]), hauls="sets") == (220, 3600 * 0.98 + 400 * 0.95)


def test_weights_count_in_the_rate():
    # The north has (3 × 1 + 3) / (3 × 4 + 6).
    assert total(HAULS.assign(w=[3, 1, 1, 1]), fit={"weight": "w"}).expected[0] == pytest.approx(500 / 3 + 20)


def test_without_effort_a_haul_counts_one_and_the_logbook_must_name_its_hauls():
    assert total(fit={"effort": None}, effort="effort").expected[0] == pytest.approx(2 * 500 + 0.5 * 200)
    assert total(fit={"effort": None}, effort=None).expected[0] == pytest.approx(2 + 0.5)


@pytest.mark.parametrize(
    ("hauls", "logbook", "names"),
    [
        (
            *(each.rename(columns={"effort": "hours", "year": "yr"}) for each in (HAULS, LOGBOOK)),
            {"effort": "hours", "year": "yr"},
        ),
        (HAULS.astype("category"), LOGBOOK.convert_dtypes(), {}),
        (HAULS.astype(str), LOGBOOK.assign(area=[" N", "S "]), {}),
        (HAULS.assign(area=[1.0, 1.0, 2.0, 2.0]), LOGBOOK.assign(area=["1", "2"]), {}),
        (HAULS.set_index(["year", "area"]), LOGBOOK.set_axis([7, 7]), {}),
    ],
    ids=["names", "types", "text", "codes", "indexes"],
)
def test_frames_are_taken_as_they_come_and_left_unchanged(hauls, logbook, names):
    before = hauls.copy()
    assert total(hauls, logbook, names) == (220, VARIANCE)
    pd.testing.assert_frame_equal(hauls, before)


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.permutations(range(4)), st.floats(0.01, 1000))
def test_neither_the_order_of_the_rows_nor_the_unit_of_effort_matters(order, unit):
    hauls, logbook = (each.assign(effort=each.effort * unit) for each in (HAULS.iloc[order], LOGBOOK))
    assert total(hauls, logbook) == (220, VARIANCE)


@pytest.mark.parametrize(
    ("frame", "column", "value", "check", "words"),
    [
        ("hauls", "sharks", np.nan, "missing_value", "hauls, index b, column sharks: It is missing. Write 0"),
        ("hauls", "sharks", -1, "impossible_value", "-1 cannot be used. It must be 0 or more"),
        ("hauls", "effort", 0, "impossible_value", "above 0"),
        ("hauls", "effort", "6 h", "unparseable_value", "6 h cannot be used"),
        ("hauls", "year", 2020.5, "impossible_value", "a whole year"),
        ("hauls", "area", " ", "missing_value", "drop the row"),
        ("logbook", "effort", np.inf, "impossible_value", "logbook, index 1, column effort"),
        ("logbook", "area", None, "missing_value", "would make the total too low"),
    ],
)
def test_a_bad_value_is_an_error_with_its_place(frame, column, value, check, words):
    frames = {"hauls": HAULS.astype(object), "logbook": LOGBOOK.astype(object)}
    frames[frame].iloc[1, frames[frame].columns.get_loc(column)] = value
    with pytest.raises(InvalidInput, match=words) as raised:
        total(*frames.values())
    assert raised.value.findings[["check", "file", "row", "column"]].to_numpy().tolist() == [
        [check, frame, 3, column]
    ]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Ratio(stratta=["area"]), "The nearest is 'strata'"),
        (lambda: Ratio(subtotals=["area"]), "bycatch.build"),
        (lambda: Recommended(periods={"all": [2000, 2020]}), "bycatch.build"),
        (lambda: Recommended(clusters="trip"), "allows for trips by itself"),
        (lambda: Model(family="normal"), "`family`: it should be"),
        (lambda: Ratio().predict(LOGBOOK), "Call `fit"),
        (
            lambda: Ratio().fit(HAULS, "shark"),
            "column shark: There is no such column. The nearest is 'sharks'",
        ),
        (lambda: Ratio().fit(HAULS, "sharks", sampled="share"), "bycatch.build"),
        (lambda: total(fit={"effort": None}), "The rates are per haul"),
        (lambda: total(HAULS.assign(hours=1), fit={"effort": "hours"}), "logbook, column hours"),
        (lambda: total(effort=None), "cannot count 1"),
        (lambda: total(effort=0), "as text"),
        (lambda: total(fit={"trip": 1}), "as text"),
        (lambda: total(fit={"effort": HAULS.effort}), "the name of a column"),
        (lambda: total(HAULS.assign(sharks=2e-320)), "cannot be used"),
        (lambda: INDEX.predict(GRID.drop(columns="area"), area=1), "grid, column area: There is no such"),
        (lambda: INDEX.predict(GRID.assign(area=[1, 2])), "cannot be the cells' size too"),
        (lambda: Ratio(clusters="trip").fit(HAULS, "sharks"), "trip=COLUMN"),
        (
            lambda: Pennington().fit(HAULS.assign(w=1), "sharks", weight="w"),
            "gives every haul the same weight",
        ),
        (lambda: Model(space=True).fit(HAULS, "sharks"), "column latitude"),
        (lambda: Model(terms=["z"]).fit(HAULS.assign(z=[1, 2, -999, 3]), "sharks"), "not measured"),
        (lambda: Ratio(where={"area": ["n", "x"]}).fit(HAULS, "sharks").predict(LOGBOOK), "level 'x'"),
        (
            lambda: Ratio(rate_years=(1990, 1991)).fit(HAULS, "sharks").predict(LOGBOOK),
            "No row of it is used",
        ),
        (lambda: total(logbook=LOGBOOK.drop(columns="area")), "logbook, column area"),
        (lambda: total(logbook=LOGBOOK[:0]), "It has no rows"),
        (lambda: total(HAULS.assign(year=pd.Timestamp("2020-01-01"))), "a whole year"),
        (lambda: total(HAULS.assign(sharks=np.array([1, -(2**31), 0, 1], np.int32))), "It is missing"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(call, words):
    with pytest.raises(InvalidInput, match=words):
        call()


@pytest.mark.parametrize(
    ("column", "values", "check"),
    [
        ("trip_id", np.arange(40) // 4, "unnamed_trips"),
        ("date", pd.to_datetime(20200101 + np.arange(40)), "unparseable_value"),
        ("zone", np.arange(40) % 3, "covariate_of_codes"),
        ("depth", (np.arange(40) % 20 + 0.5).astype(str), "factor_of_measurements"),
        ("striped_depth", (np.arange(40) % 20 + 0.5).astype(object), None),
    ],
)
def test_a_column_that_may_be_misread_is_warned_of(column, values, check):
    hauls = pd.DataFrame({"year": 2020, "effort": 1, "sharks": [1, 2, 0, 3] * 10, column: values})
    fit = Model(family="poisson", year_effect="none", terms=[] if column in ("trip_id", "date") else [column])
    found = fit.fit(hauls, "sharks").findings.query("file == 'hauls'")
    assert set(found.check) == {check} - {None}


def test_trips_that_each_vessel_numbers_are_warned_of():
    for boats, is_warned in (([1, 2, 3, 3], True), ([1, 1, 3, 3], False)):
        fit = Ratio().fit(HAULS.assign(trip=[1, 1, 2, 2], boat_id=boats), "sharks")
        assert ("unnamed_vessels" in set(fit.findings.check)) == is_warned


def test_a_grid_has_the_hauls_names_for_its_position():
    hauls = pd.DataFrame({"year": [2020, 2021] * 20, "effort": 2, "cod": [1, 2, 3, 6] * 10})
    fit = ModelIndex(family="poisson").fit(hauls, "cod", x="X", y="Y")
    index = fit.predict(pd.DataFrame({"X": [0, 2], "Y": 0}), area=np.int64(4))
    assert index.estimate.tolist() == pytest.approx([8, 16], rel=1e-4)


def test_dates_show_a_partial_year():
    days = pd.date_range("2015-01-01", "2020-04-30", freq="2D")
    hauls = pd.DataFrame({"date": days, "year": days.year, "effort": 1, "sharks": np.arange(len(days)) % 3})
    years = Ratio().fit(hauls, "sharks").predict(hauls.assign(effort=20, date=days.strftime("%Y-%m-%d")))
    assert years.set_index("year").doubts.dropna().to_dict() == {2020: "partial_year"}
    whole = pd.DataFrame({"year": range(2015, 2021), "effort": 4000})
    assert Ratio().fit(hauls, "sharks").predict(whole).doubts.dropna().tolist() == ["partly_observed_year"]


def test_warnings_are_raised_and_listed():
    fit = Ratio(strata=["area"]).fit(HAULS, "sharks")
    with pytest.warns(BycatchWarning, match="unobserved strata"):
        years = fit.predict(pd.concat([LOGBOOK, LOGBOOK[:1].assign(area="w", effort=300)]))
    assert years.effort_share_estimated[0] == pytest.approx(0.7)
    assert {"unobserved_strata", "level_in_one_file"} <= set(fit.findings.check)
    fit.predict(LOGBOOK)
    assert "unobserved_strata" not in set(fit.findings.check)


def test_a_fit_outlasts_the_next_and_a_pickle():
    ratio = Ratio()
    first, second = ratio.fit(HAULS, "sharks"), ratio.fit(HAULS.assign(sharks=1), "sharks")
    fits = pickle.loads(pickle.dumps(first)), second, ratio
    assert [each.predict(LOGBOOK).estimate[0] for each in fits] == pytest.approx([175, 140, 140])


def test_a_number_is_a_covariate_unless_it_is_in_strata():
    hauls = pd.DataFrame(
        {"year": 2020, "zone": [1, 2, 3] * 20, "effort": 1, "sharks": [1, 4, 1, 3, 8, 3] * 10}
    )
    for keys, expected in (({"strata": ["zone"]}, [2, 6, 2]), ({"terms": ["zone"]}, [10 / 3] * 3)):
        fit = Model(family="poisson", year_effect="none", **keys).fit(hauls, "sharks")
        logbooks = [pd.DataFrame({"year": [2020], "zone": zone, "effort": 1e6}) for zone in (1, 2, 3)]
        assert [fit.predict(each).estimate[0] / 1e6 for each in logbooks] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("estimator", [Ratio, Pennington, Recommended, Model, ModelIndex])
def test_every_argument_is_documented(estimator):
    keys = set(estimator._keys.model_fields) - WAREHOUSE_KEYS - {"method"}
    listed = [
        line.split(" : ")[0].strip().split(", ") for line in estimator.__doc__.splitlines() if " : " in line
    ]
    assert {name for names in listed for name in names} == keys


def test_a_script_with_no_guard_needs_neither_dbt_nor_duckdb_nor_a_file(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"""
import sys
sys.modules.update(dbt=None, duckdb=None, loky=None)
import pandas as pd
from bycatch.estimators import Model, Ratio, Recommended
for estimator in (Ratio(), Recommended(), Model(family="poisson")):
    fit = estimator.fit(pd.DataFrame({HAULS.to_dict("list")}), "sharks")
    print(fit.predict(pd.DataFrame({LOGBOOK.to_dict("list")})).estimate[0])
""")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert list(map(float, done.stdout.split())) == pytest.approx([175] * 3, rel=0.2)
    assert list(tmp_path.iterdir()) == [script]
