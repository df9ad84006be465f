"""Effort that is not in one column of its own table. Every expected value is worked by hand beside it."""

import duckdb
import pytest
from building import build, run_dbt, write_study
from exchange_files import EXCHANGE
from grain import models_off_their_grain
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.inputs.landing.raw_schema import land_inputs
from bycatch.study.load import InvalidStudy, load_study

pytestmark = pytest.mark.slow

STUDY = """
hauls: {file: hauls.csv, id: haul, year: year, effort: hours, effort_in: catch,
        effort_if_blank: minutes, effort_if_blank_scale: 0.0166666666666667}
catch: {file: catch.csv, haul: haul, species: species, amount: count}
fleet: {file: effort.csv, year: Year, across: area, columns: [North, South, "Jo's {{ bank }}"], fill_gaps: 1}
factors: [area]
analyses:
  main: {method: ratio, strata: [area], where: {area: [north, south]}}
  best: {method: recommended, strata: [area], where: {area: [north, south]}}
"""
TABLES = {
    "hauls": "haul,year,area,minutes\na,2020,north,120\nb,2020,north,180\n3,2020,south,\n4,2020,south,\n"
    "e,2021,north,\nf,2021,north,\ng,2021,south,\nh,2021,south,\n",
    "catch": "haul,hours,species,count\nA,2,cod,10\na,2,ray,1\n3.0,1,cod,4\n3,,ray,1\n4,3,,\n"
    "e,1,cod,1\nf,1,cod,1\ng,2,cod,1\nh,2,cod,1\n",
    "effort": "Table 2. Hours fished\n\nYear,North,South,Jo's {{ bank }},Total\n"
    '2020,"1,000",200,,"1,200"\n2021,500,,,500\nTotal,"1,500",200,,"1,700"\n',
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("effort")
    return build(write_study(folder / "study", STUDY, **TABLES), folder / "output")


def test_each_kind_of_effort_reaches_the_estimate(built):
    # In 2020 the north has 10 in 2 + 3 hours and the south 4 in 1 + 3, so 2 × 1000 + 1 × 200. In 2021 the
    # rates are 1 and 0.5, and the south's blank takes the 200 hours of the year before.
    cod = built.query("from annual_bycatch where analysis = 'main' and species = 'cod' order by year")
    assert list(cod.estimate) == pytest.approx([2200, 600])
    assert models_off_their_grain(built) == []


def test_each_cell_of_a_printed_table_is_traced_and_counted(built):
    cells = built.query("select row, effort_column, fleet_effort from trace.logbook where analysis = 'main'")
    assert sorted(map(tuple, cells.to_numpy())) == [
        (4, "North", 1000),
        (4, "South", 200),
        (5, "North", 500),
        (5, "South", 200),
    ]
    counts = built.query("from row_reconciliation where analysis = 'main' and input = 'fleet'")
    assert list(counts.iloc[0, 2:]) == [6, 4, 2, 0]


@pytest.mark.parametrize(
    ("check", "file", "row", "column"),
    [
        ("totals_row", "effort.csv", "6", "Year"),
        ("filled_effort", "effort.csv", "5", "South"),
        ("second_effort", "hauls.csv", "3", "minutes"),
    ],
)
def test_what_was_done_is_noted(built, check, file, row, column):
    found = [(each["severity"], each["file"], each["row"], each["column"]) for each in built.findings(check)]
    assert found == [("note", file, row, column)]


def test_a_bad_cell_is_named_by_its_own_header(tmp_path):
    effort = "Year,North,South,Jo's {{ bank }}\n2020,-5,200,1\n2021,500,,\n"
    hauls = TABLES["hauls"].replace("north,180", "north,-180").replace("north,120", "north,-120")
    study = write_study(
        tmp_path / "study", STUDY.replace(", fill_gaps: 1", ""), **TABLES | {"effort": effort, "hauls": hauls}
    )
    checked = run_dbt(study, tmp_path / "output", "build", "--select", "+input_findings")
    errors = {
        (f["check"], f["file"], f["row"], f["column"]) for f in checked.findings() if f["severity"] == "error"
    }
    # The second effort is read only where the first is blank, and the third column is in no analysis.
    assert errors == {
        ("negative_value", "effort.csv", "2", "North"),
        ("missing_value", "effort.csv", "3", "South"),
        ("negative_value", "hauls.csv", "3", "minutes"),
        ("missing_value", "hauls.csv", "3", "hours"),
    }


def landed(folder, study, query, **tables):
    """The rows of a query of the `raw` schema, and the readers' findings."""
    write_study(folder, study, **tables)
    with duckdb.connect(config={"threads": 1}) as session:
        result = land_inputs(session, load_study(folder), folder, folder)
        columns = (f"finding_{name}" for name in ("severity", "check", "file", "row", "column", "message"))
        findings = result.filter("result = 'finding'").project(", ".join(columns)).fetchall()
        return session.execute(query).fetchall(), findings


def wide(fleet, more="factors: [area]"):
    return f"""
hauls: {{file: hauls.csv, date: date}}
catch: {{columns: {{cod: cod}}}}
fleet: {{file: effort.csv, {fleet}}}
{more}
"""


HAULS = "date,area,cod\n2020-01-01,north,1\n"
CELLS = "select year, coalesce(factor_1_text, factor_1_number::varchar), effort from raw.fleet order by all"


@settings(derandomize=True, max_examples=5, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999)), min_size=1, max_size=4))
def test_a_table_and_its_transpose_are_the_same_effort(tmp_path_factory, efforts):
    years = dict(enumerate(efforts, start=2000))
    expected = [(year, area, pair[side]) for year, pair in years.items() for side, area in enumerate("ns")]
    down = "year,n,s\n" + "".join(f"{year},{north},{south}\n" for year, (north, south) in years.items())
    across = "\n".join(map(",".join, zip(*(line.split(",") for line in down.split()), strict=True)))
    for keys, table in (
        ("year: year, across: area, columns: [n, s]", down),
        ("across: year", across.replace("year", "area")),
    ):
        assert landed(tmp_path_factory.mktemp("wide"), wide(keys), CELLS, hauls=HAULS, effort=table) == (
            expected,
            [],
        )


def test_months_across_are_classed_as_the_hauls_dates_are(tmp_path):
    study = wide("year: year, across: month, columns: [1, 7]", "factors: {half: {from: month, breaks: [7]}}")
    rows, _ = landed(tmp_path, study, CELLS, hauls=HAULS, effort="year,1,7\n2020,5,6\n")
    assert rows == [(2020, "1.0", 5), (2020, "7.0", 6)]


@pytest.mark.parametrize(
    ("keys", "header", "severity", "check", "column"),
    [
        ("across: year", "area,first,second", "error", "effort_columns", None),
        ("across: year", "area,2020,X2020", "error", "effort_columns", "X2020"),
        ("across: year", "area,2020,2021*", "warning", "effort_columns", "2021*"),
        ("across: year", "area,2019/20,2020/21", "error", "year_start_unknown", "2019/20"),
        ("across: year, columns: [2020, later]", "area,2020,later", "error", "effort_columns", "later"),
        ("year: y, across: area, columns: [n, Total]", "y,n,Total", "error", "effort_columns", "Total"),
        ("year: y, across: area, columns: [n]", "y,n,s", "warning", "effort_columns", "s"),
        ("year: y, across: area, columns: [n, w]", "y,n,s", "error", "missing_column", "w"),
        ("across: area, columns: [n, s]", "year,n,s", "error", "undated_fleet", "year"),
    ],
)
def test_a_doubtful_header_is_named(tmp_path, keys, header, severity, check, column):
    _, findings = landed(tmp_path, wide(keys), CELLS, hauls=HAULS, effort=f"{header}\n2020,1,2\n")
    assert (severity, check, "effort.csv", 1, column) in [finding[:5] for finding in findings]


EFFORTS = "select effort from raw.hauls order by haul_number"


def test_effort_beside_the_catch_must_agree_and_reach_the_empty_hauls(tmp_path):
    tables = TABLES | {"catch": TABLES["catch"].replace("a,2,ray", "a,5,ray").replace("4,3,,\n", "")}
    _, findings = landed(tmp_path, "incomplete_rows: exclude" + STUDY, EFFORTS, **tables)
    errors = [finding[1:] for finding in findings if finding[0] == "error"]
    assert [error[:4] for error in errors] == [
        ("haul_rows_disagree", "catch.csv", 3, "hours"),
        ("empty_haul_lacks_effort", "hauls.csv", 5, "hours"),
    ]
    assert "has 5 here, and 2 in row 2 of catch.csv" in errors[0][4]
    assert "add a row there" in errors[1][4]


@pytest.mark.parametrize(
    ("rows", "scale", "efforts", "doubts"),
    [
        ("2,2,3\n,4,3\n0,9,3\n", "", [6, 12, 0], []),
        ("2,120,1\n,240,1\n", "", [2, 240], ["error"]),
        ("2,120,1\n,240,1\n", ", effort_if_blank_scale: 1", [2, 240], ["warning"]),
        ("2,,1\n,240,1\n", "", [2, 240], ["warning"]),
        ("2,8,1\n,12,1\n", ", effort_if_blank_scale: 0.25", [2, 3], []),
    ],
)
def test_a_second_effort_fills_only_blanks_and_is_checked_for_its_unit(
    tmp_path, rows, scale, efforts, doubts
):
    study = wide(f"year: year, effort: [hours, nets], effort_if_blank: [other, nets]{scale}", "")
    effort = "year,hours,other,nets\n" + "".join(f"2020,{row}\n" for row in rows.split())
    found, findings = landed(
        tmp_path, study, "select effort from raw.fleet order by row", hauls=HAULS, effort=effort
    )
    assert [value for (value,) in found] == efforts
    assert [finding[0] for finding in findings if finding[1] == "second_effort_unit"] == doubts
    assert "set it to 1." not in str(findings)


EXCHANGE_STUDY = """
hauls: {file: exchange.csv, records: HH, id: HaulKey, year: Year, effort: HaulHours}
catch: {file: exchange.csv, records: HL, haul: HaulKey, species: Taxon, amount: NumberInHaul}
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [("NumberInHaul", "TotalNo"), (", amount: NumberInHaul", ""), ("Hours", "Hours, sampled: Quarter")],
)
def test_an_exchange_file_is_not_summed_as_written(tmp_path, old, new):
    _, findings = landed(tmp_path, EXCHANGE_STUDY.replace(old, new), EFFORTS, exchange=EXCHANGE)
    assert [finding[1] for finding in findings if finding[0] == "error"] == ["exchange_columns"]


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (wide("year: y, across: area"), "`across` needs `columns`"),
        (wide("year: y, columns: [n]"), "`columns` needs `across`"),
        (wide("year: y, across: gear, columns: [n]"), "nor one of the study's factors"),
        (wide("year: y, across: area, columns: [n, N]"), "a name twice"),
        (wide("year: y, across: year"), "`year` cannot be used"),
        (wide("across: year, effort: hours"), "`effort` cannot be used"),
        (wide("year: y, effort_if_blank: days"), "Name the first column"),
        (
            wide("year: y").replace("date: date", "date: date, effort: h, effort_in: catch"),
            "Remove `effort_in`",
        ),
    ],
)
def test_keys_that_do_not_fit_are_refused(tmp_path, study, words):
    with pytest.raises(InvalidStudy, match=words):
        load_study(write_study(tmp_path, study))
