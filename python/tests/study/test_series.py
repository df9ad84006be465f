"""How the methods read the tables `series` and `strata`."""

import duckdb
import numpy as np

from bycatch.findings import Finding
from bycatch.study.series import CatchSeries, series_in, stratum_levels


def test_a_level_that_duckdb_masks_is_none():
    strata = duckdb.sql("from values (['north', null]), ([null, null]), (['--', 'net']) as t (levels)").df()
    assert stratum_levels(strata) == [["north", None], [None, None], ["--", "net"]]


def test_series_come_in_the_order_of_their_ids():
    rows = "('a', 2, 'ray', 'dead', [2001]), ('a', 1, 'cod', 'all', [])"
    table = duckdb.sql(
        f"from values {rows} as t (analysis, series_id, species, disposition, unrecorded_years)"
    )
    found = [(each.label, list(each.unrecorded_years)) for each in series_in(table.df())]
    assert found == [("cod", []), ("ray (dead)", [2001])]


def test_a_finding_takes_its_series_and_braces_stay_text():
    finding = Finding("warning", "thin", "it is {thin}.", years=tuple(np.array([2001])))
    found = CatchSeries("{a}", 1, "ray", "dead", []).addressed(finding)
    assert found.message == "In {a}, for ray (dead), it is {thin}."
    assert (found.analysis, found.species, found.disposition) == ("{a}", "ray", "dead")
    assert [type(year) for year in found.years] == [int]
