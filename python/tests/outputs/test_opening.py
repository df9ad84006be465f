"""What a build says of the figures to quote."""

import pandas as pd
import pytest
from building import build, write_study

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Of ten sets a day, one is watched and takes a ray. Both files stop on the 99th day of 2023."""
    days = pd.DataFrame(
        {"date": pd.date_range("2021-01-01", "2023-04-09").strftime("%Y-%m-%d"), "area": "east"}
    )
    study = {
        "hauls": {"file": "hauls.csv", "date": "date"},
        "catch": {"columns": {"ray": "n"}},
        "fleet": {"file": "fleet.csv", "date": "date", "effort": "sets"},
        "factors": ["area", "bait"],
        "periods": {"early": [2021, 2022], "late": [2022, 2023]},
        "analyses": {"total": {"method": "ratio", "where": {"area": "east", "bait": "squid"}}},
    }
    folder = tmp_path_factory.mktemp("opening")
    write_study(folder / "study", study, hauls=days.assign(n=1, bait="squid"), fleet=days.assign(sets=10))
    return build(folder / "study", folder / "out")


def ending(built):
    return " ".join((built.output / ".ending.txt").read_text(encoding="utf-8").split())


def test_a_total_covers_only_the_levels_that_the_fleet_has(built):
    assert "covers only area east." in ending(built)
    assert "hauls with bait squid alone, and applies it to the rest of the fleet too." in ending(built)


def test_a_partial_year_is_marked_and_left_out_of_the_mean(built):
    assert " 2023 990* " in ending(built) and " 3,650 " in ending(built)
    assert [finding["file"] for finding in built.findings("partial_year")] == ["fleet.csv"]
    assert list(built.query("from period_bycatch").doubts.fillna("")) == ["", "partial_year"]
