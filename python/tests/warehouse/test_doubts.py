"""How a warning about the input reaches the figures that it bears on."""

import pandas as pd
import pytest
from building import build, write_study


@pytest.mark.slow
def test_a_species_in_two_units_puts_its_group_in_doubt_and_no_other_species(tmp_path):
    hauls = pd.DataFrame({"haul": range(60), "year": [2020, 2021] * 30})
    counts = [hauls[["haul"]].assign(species=name, n=1 + hauls.haul % 3) for name in ("ray", "skate", "cod")]
    catch = pd.concat([*counts, counts[0].assign(n=counts[0].n * 3.37)])
    study = {
        "hauls": {"file": "hauls.csv", "id": "haul", "year": "year"},
        "catch": {"file": "catch.csv", "haul": "haul", "species": "species", "amount": "n"},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "sets"},
        "species_groups": {"batoids": ["ray", "skate"]},
        "analyses": {"total": {"method": "ratio"}},
    }
    write_study(tmp_path / "study", study, hauls=hauls, catch=catch, fleet="year,sets\n2020,500\n2021,600\n")
    doubted = build(tmp_path / "study", tmp_path / "out").query(
        "from annual_bycatch where doubts is not null"
    )
    assert set(doubted.doubts) == {"mixed_catch_units"}
    assert set(doubted.species) == {"ray", "batoids"}
