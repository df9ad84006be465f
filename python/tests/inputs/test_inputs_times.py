"""Times that are stored as moments keep their year, on any machine, or the doubt is reported."""

from datetime import UTC, date, datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import DATABASE, read, read_text

from bycatch.inputs import Column

DATA = Path(__file__).parent / "data"
DAYS = [date(2019, 12, 31), date(2020, 1, 1), date(2020, 7, 1)]
YEAR = [Column("day", "at", "date", month_matters=False)]
# Those days' midnights in Oslo.
OSLO = ["2019-12-30 23:00:00", "2019-12-31 23:00:00", "2020-06-30 22:00:00"]


@pytest.fixture(autouse=True, scope="module")
def far_from_greenwich():
    DATABASE.execute("set TimeZone = 'Pacific/Honolulu'")
    yield
    DATABASE.execute("reset TimeZone")


def from_r(frame, columns=YEAR, **keys):
    return read(DATA, "odd_columns.RData", columns, sheet=frame, **keys)


def moments(times, kind="timestamptz"):
    return f"""select (unnest({[*map(str, times)]}) || 'Z')::{kind} as "at" """


@pytest.mark.parametrize(("frame", "warned"), [("oslo", True), ("auckland", True), ("seattle", False)])
def test_an_r_midnight_with_no_zone_keeps_its_date(frame, warned):
    found = from_r(frame)
    assert found.column == DAYS
    assert found.located("warning") == [("time_zone", 3)] * warned


def test_midnights_that_fit_both_sides_of_the_date_line_need_the_zone():
    assert from_r("auckland_years").located() == [("ambiguous_format", 2)]
    found = from_r("auckland_years", time_zone="Pacific/Auckland")
    assert (found.column, found.findings) == ([date(2019, 1, 1), date(2020, 1, 1)], [])


def test_a_time_of_day_with_no_zone_is_doubted_until_the_zone_is_given():
    columns = [*YEAR, Column("clock", "at", "measure")]
    assumed = from_r("tokyo_clock", columns)
    assert assumed.values[1] == (date(2019, 12, 31), 2130)
    assert assumed.located("warning") == [("time_zone", 3), ("time_zone", None)]
    told = from_r("tokyo_clock", columns, time_zone="asia/tokyo")
    assert (told.values[1], told.findings) == ((date(2020, 1, 1), 630), [])


@pytest.mark.parametrize("kind", ["timestamptz", "timestamptz_ns"])
def test_parquet_and_duckdb_moments_keep_their_date(tmp_path, kind):
    DATABASE.sql(moments(OSLO, kind)).write_parquet(str(tmp_path / "t.parquet"))
    with duckdb.connect(
        tmp_path / "t.duckdb", config={"storage_compatibility_version": "latest"}
    ) as database:
        database.execute(f"create table t as {moments(OSLO, kind)}")
    for name in ("t.parquet", "t.duckdb"):
        found = read(tmp_path, name, YEAR)
        assert (found.column, found.located("warning")) == (DAYS, [("time_zone", 3)])
        in_utc = read(tmp_path, name, YEAR, time_zone="UTC")
        assert (in_utc.column[1], in_utc.findings) == (date(2019, 12, 31), [])


@pytest.mark.parametrize(
    "times",
    [
        [f"{day} 00:00:00" for day in DAYS],
        ["2019-12-29 23:10:00", "2020-01-02 04:00:00", "2020-06-30 22:00:00"],
        # Noon in Chicago, whose summer time no zone with that midnight has.
        ["2019-03-14 17:00:00", "2019-12-30 18:00:00", "2020-03-14 17:00:00"],
    ],
)
def test_moments_whose_year_is_not_in_doubt_are_read_in_utc_and_in_silence(tmp_path, times):
    DATABASE.sql(moments(times)).write_parquet(str(tmp_path / "t.parquet"))
    found = read(tmp_path, "t.parquet", YEAR)
    assert (found.column, found.findings) == ([date.fromisoformat(each[:10]) for each in times], [])


def test_a_view_does_not_take_the_machines_zone(tmp_path):
    with duckdb.connect(tmp_path / "t.duckdb") as database:
        database.execute(f"create table t as {moments(OSLO)}")
        database.execute("""create view v as select "at"::date as "at" from t; create view plain as from t""")
    assumed = read(tmp_path, "t.duckdb", YEAR, sheet="v")
    assert (assumed.column[1], assumed.located("warning")) == (date(2019, 12, 31), [("time_zone", None)])
    for view in ("v", "plain"):
        told = read(tmp_path, "t.duckdb", YEAR, sheet=view, time_zone="Europe/Oslo")
        assert (told.column, told.findings) == (DAYS, [])


@pytest.mark.parametrize("mark", ["Z", " UTC", "+00", ".000+00:00"])
def test_text_in_utc_is_read_as_written_unless_a_zone_is_given(tmp_path, mark):
    text = "at,n\nNA,0\n" + "".join(f"{each}{mark},1\n" for each in OSLO)
    written = read_text(tmp_path, text, YEAR)
    assert (written.column[2], written.located("warning")) == (date(2019, 12, 31), [("time_zone", 4)])
    told = read_text(tmp_path, text, YEAR, time_zone="Europe/Oslo")
    assert (told.column, told.findings) == ([None, *DAYS], [])


def test_a_local_clock_is_kept(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"at": pd.to_datetime(DAYS).as_unit("ns")}), tmp_path / "t.xpt")
    text = "at,n\n" + "".join(f"{day}T00:00:00+13:00,1\n" for day in DAYS)
    for found in (read(tmp_path, "t.xpt", YEAR), read_text(tmp_path, text, YEAR)):
        assert (found.column, found.findings) == (DAYS, [])
    idle = read(tmp_path, "t.xpt", YEAR, time_zone="America/Lima")
    assert (idle.column, idle.located("warning")) == (DAYS, [("time_zone", None)])


@pytest.mark.parametrize("zone", ["Europe/Olso", "BST", "UTC+2", "x'); --"])
def test_a_zone_that_is_unknown_or_could_be_several_is_refused(zone):
    assert from_r("oslo", time_zone=zone).located() == [("invalid_study", None)]


@settings(derandomize=True, max_examples=20, deadline=None)
@given(
    st.sampled_from(
        ["Europe/Lisbon", "Asia/Kolkata", "Australia/Hobart", "Pacific/Fiji", "Pacific/Honolulu"]
    ),
    st.lists(st.dates(date(1995, 1, 1), date(2022, 1, 1)), max_size=5),
)
def test_no_local_midnight_changes_its_year_in_silence(tmp_path_factory, zone, others):
    days, folder = [date(2020, 1, 1), *others], tmp_path_factory.mktemp("times")
    utc = [datetime.combine(day, time(), ZoneInfo(zone)).astimezone(UTC).replace(tzinfo=None) for day in days]
    DATABASE.sql(moments(utc)).write_parquet(str(folder / "t.parquet"))
    found = read(folder, "t.parquet", YEAR)
    assert found.column == days or found.findings
    assert read(folder, "t.parquet", YEAR, time_zone=zone).column == days
