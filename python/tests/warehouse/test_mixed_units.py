"""Simulated hauls and logbooks on a shelf that deepens to the east, with slips in some of their rows."""

import numpy as np
import pytest

from bycatch.checks.inputs.covariate_values import MeasuredColumn, Readings
from bycatch.checks.inputs.covariates import findings_about
from bycatch.study.units import Measured

DEPTH = MeasuredColumn("covariate", "depth", Measured(), 1, ["total"], {"factor_1": "area"})
FATHOM = 1.8288


def table(name, size, seed, *, favour=0, is_placed=True):
    random = np.random.default_rng(seed)
    east, north = 100 * random.beta(1 + favour, 1, size), random.uniform(0, 100, size)
    columns = {
        "file": np.full(size, f"{name}.csv"),
        "row": np.arange(size) + 2,
        "year": np.zeros(size, int) if name == "grid" else random.integers(2015, 2021, size),
        "trip": np.zeros(size, int),
        "value": 20 * np.exp(east / 35 + random.normal(0, 0.1, size)),
        "factor_1": random.choice(["A", "B", "C"], size),
        "north": north if is_placed else north * np.nan,
        "east": east,
    }
    return Readings(name, "depth", columns)


def slipped(rows, where, by=FATHOM):
    rows.values[where] /= by
    return rows


def findings_of(*tables):
    return [(each.finding.severity, each.finding.message) for each in findings_about(DEPTH, list(tables))]


@pytest.mark.parametrize("favour", [0, 2, 6])
@pytest.mark.parametrize("other", ["grid", "fleet"])
def test_neighbours_tell_fathoms_from_observers_who_favour_deep_water(other, favour):
    hauls, rows = table("hauls", 400, 1, favour=favour), table(other, 3000, 2)
    assert findings_of(hauls, rows) == []
    [(_, message)] = findings_of(hauls, slipped(rows, slice(None)))
    assert f"`scale: {{{other}: 1.8288}}`" in message


@pytest.mark.parametrize("is_placed", [True, False])
@pytest.mark.parametrize("levels", [["B"], ["A", "C"]])
@pytest.mark.parametrize(("wrong", "remedy"), [(0, "If the hauls"), (1, "If this one")])
def test_a_slip_in_some_levels_is_not_given_a_scale(wrong, remedy, levels, is_placed):
    tables = [table(*each, is_placed=is_placed) for each in (("hauls", 2400, 1), ("fleet", 6000, 2))]
    assert findings_of(*tables) == []
    slipped(tables[wrong], np.isin(tables[wrong].columns["factor_1"], levels), 0.3048)
    [(_, message)] = findings_of(*tables)
    assert message.startswith(f"In area {', '.join(levels)},")
    assert f"{remedy}, multiply them by 0.3048" in message


def test_a_slip_in_one_part_of_the_grid_is_found():
    grid = table("grid", 3000, 2)
    [(_, message)] = findings_of(table("hauls", 400, 1), slipped(grid, grid.columns["north"] > 70))
    assert "far north" in message


@pytest.mark.parametrize("is_placed", [True, False])
def test_a_step_is_a_slip_unless_both_tables_have_it(is_placed):
    hauls, fleet = (table(*each, is_placed=is_placed) for each in (("hauls", 2400, 1), ("fleet", 6000, 2)))
    [(severity, message)] = findings_of(slipped(hauls, hauls.columns["year"] == 2018, 0.3048), fleet)
    assert severity == "warning" and "2018 differ from the table's others as feet" in message
    [(severity, message)] = findings_of(hauls, slipped(fleet, fleet.columns["year"] == 2018, 0.3048))
    assert severity == "note" and "multiply" not in message


def test_a_cap_is_neither_a_unit_nor_a_missing_value():
    fleet = table("fleet", 3000, 2, is_placed=False)
    fleet.values.clip(max=99, out=fleet.values)
    [(_, message)] = findings_of(table("hauls", 400, 1), fleet)
    assert "'99 or more'" in message and "missing" not in message
