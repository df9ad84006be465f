"""Labels of fishing years, and logbooks that repeat a trip's effort."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from bycatch.inputs import Column, open_table
from bycatch.inputs.landing.repeated_trips import LoadedLogbook, repeated_trips
from bycatch.inputs.values.numbers import labelled_year
from bycatch.study.source import Source


@pytest.mark.parametrize(
    ("label", "year"),
    [("2019/20", 2019), ("2019-2020", 2019), ("1999–00", 1999), ("2019/21", None), ("2019-03", None)],
)
def test_a_label_is_two_years_in_a_row(label, year):
    assert labelled_year(label) == year


def suspicions(folder, files, when="year"):
    with duckdb.connect() as session:
        for file, rows in files.items():
            session.register("logbook", pd.DataFrame(rows))
            session.execute(f"copy logbook to '{folder / file}'")
        table = open_table(session, folder, Source(file=list(files)), [when, "hours"], folder)
        loaded = table.load([Column("hours", "hours", "number"), Column("hash", "", "fingerprint")], "loaded")
        rows = sum(file.rows for file in loaded.files)
        logbook = LoadedLogbook(table, "loaded", "hash", "hours", rows, [when, "hours"], **{when: when})
        return list(repeated_trips(session, logbook))


def suspected_ids(folder, rows, file="log.csv"):
    return [found.column for found in suspicions(folder, {file: pd.DataFrame(rows).assign(year=2020)})]


TRIPS = [(trip, 10 + trip * 7 % 13) for trip in range(12)]


@pytest.mark.parametrize("file", ["log.csv", "log.parquet"])
def test_a_row_for_each_species_is_suspected(tmp_path, file):
    rows = [
        {"trip": trip, "hours": hours, "landed": name} for trip, hours in TRIPS for name in ("cod", "ling")
    ]
    assert suspected_ids(tmp_path, rows, file) == ["trip"]


def test_a_vessel_and_a_day_may_be_the_id_and_a_code_the_species(tmp_path):
    rows = [
        {"boat": trip % 3, "day": trip // 3, "hours": hours, "species": code}
        for trip, hours in TRIPS
        for code in (101, 102)
    ]
    assert suspected_ids(tmp_path, rows) == ["boat, day"]


def test_like_sets_of_one_trip_are_not(tmp_path):
    rows = [
        {"trip": trip, "set": number, "hours": hours, "target": ("cod", "ling")[trip % 2]}
        for trip, hours in TRIPS
        for number in range(3)
    ]
    assert suspected_ids(tmp_path, rows) == []


def test_rows_with_their_own_effort_are_not(tmp_path):
    rows = [
        {"trip": trip, "hours": hours + len(gear), "gear": gear}
        for trip, hours in TRIPS
        for gear in ("pot", "line")
    ]
    assert suspected_ids(tmp_path, rows) == []


def trips(count, first=0, **columns):
    random = np.random.default_rng(first)
    return pd.DataFrame(
        {
            "trip": range(first, first + count),
            "year": 2020,
            "hours": random.integers(1, 200, count),
            "port": random.choice(["Hull", "Oban", "Wick"], count),
            **columns,
        }
    )


def test_a_large_logbook_may_be_sorted_by_species(tmp_path):
    rows = pd.concat([trips(30_000, name=name) for name in ("cod", "ling")], ignore_index=True)
    [found] = suspicions(tmp_path, {"log.csv": rows})
    assert found.column == "trip"
    assert f"differ in 'name', as this and row {found.row - 30_000} do" in found.message


def test_the_repeats_may_begin_in_a_late_file(tmp_path):
    late = pd.concat([trips(2_000, first=50_000, name=name) for name in ("cod", "ling")])
    [found] = suspicions(tmp_path, {"a.csv": trips(50_000, name="cod"), "b.parquet": late})
    assert (found.file, found.column) == ("b.parquet", "trip")


def test_a_large_logbook_of_single_trips_is_not_suspected(tmp_path):
    random = np.random.default_rng(1)
    columns = {
        "species": random.choice(list("abcdefghijklmnopqrst"), 40_000),
        "boat": random.integers(0, 9000, 40_000),
    }
    assert suspicions(tmp_path, {"log.csv": trips(40_000, **columns)}) == []


def test_trip_numbers_that_start_again_need_the_year(tmp_path):
    years = [trips(20, first=year).assign(trip=range(20), year=year) for year in (2020, 2021)]
    rows = pd.concat([each.assign(name=name) for each in years for name in ("cod", "ling")])
    assert [found.column for found in suspicions(tmp_path, {"log.csv": rows})] == ["trip, year"]


def test_the_date_that_the_study_reads_may_be_part_of_the_id(tmp_path):
    rows = [
        {"boat": trip % 3, "date": f"2020-01-0{trip // 3 + 1}", "hours": hours, "name": name}
        for trip, hours in TRIPS
        for name in ("cod", "ling")
    ]
    assert [found.column for found in suspicions(tmp_path, {"log.csv": rows}, "date")] == ["boat, date"]


def test_the_day_boats_of_one_port_are_not_one_trip(tmp_path):
    rows = [{"day": day, "hours": 24, "boat": boat} for day in range(12) for boat in ("Ann", "Bess")]
    assert suspected_ids(tmp_path, rows) == []
