"""`fit` on plain frames, with no build."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from bycatch.methods.model import inputs
from bycatch.methods.model.columns import COLUMNS, DIAGNOSTICS
from bycatch.methods.model.fit import fit
from bycatch.study.load import validate_study

STUDY = {
    "hauls": {"file": "hauls", "year": "year", "effort": "effort"},
    "catch": {"columns": {"cod": "cod"}},
    "fleet": {"file": "fleet", "year": "year", "effort": "effort"},
    "factors": ["area"],
}
KEYS = {"method": "model", "family": "poisson", "year_effect": "none", "terms": ["area"]}
PARTS = ["year", "factor", "level", "stratum_id", "share", "own_cv", "is_subtotal", "has_mortality"]


class Frames(dict):
    def read(self, table, columns):
        return self[table][list(columns)]

    def only(self, analyses):
        return self


def tables(series=1, seed=0):
    """Twenty hauls in each area catch 1 and 3 on average, and the fleet has 100 units of effort in each."""
    random = np.random.default_rng(seed)
    number, cell_id = random.permutation(40), random.permutation(2)
    cells = pd.DataFrame({"year": 2020, "stratum_id": [1, 2], "factor_1": ["east", "west"]})
    hauls = cells.loc[np.arange(2).repeat(20)].assign(haul_number=number, vessel=None, effort=[0.5, 1.5] * 20)
    catch = pd.DataFrame({"haul_number": number, "amount": [0, 2] * 10 + [1, 4, 2, 5] * 5})
    named = pd.DataFrame({"series_id": range(series), "species": list("abcdefgh"[:series])})
    frames = {
        "series": named.assign(disposition="all", unrecorded_years=[[]] * series),
        "model_hauls": hauls,
        "analysis_catch": catch.merge(named, how="cross"),
        "model_fleet_cells": cells.assign(cell_id=cell_id),
        "model_fleet": pd.DataFrame({"cell_id": cell_id, "fleet_effort": 100.0}),
        "fleet_strata": cells[["year", "stratum_id"]].assign(
            fleet_effort=100.0, fleet_effort_se=5.0, multiplier_cv=0.0
        ),
        "fleet_parts": pd.DataFrame(columns=PARTS),
        "model_left_out": pd.DataFrame(columns=[*inputs.LEFT_OUT, "factor_1"]),
    }
    return Frames(
        {
            name: rows.assign(analysis="main").sample(frac=1, random_state=seed)
            for name, rows in frames.items()
        }
    )


def study(**keys):
    return validate_study(STUDY | {"analyses": {"main": KEYS | keys}})


def test_the_order_of_the_rows_and_the_values_of_the_ids_change_nothing():
    choosing = study(family=["poisson", "negative_binomial"])
    first, second = (fit(choosing, tables(seed=seed)) for seed in (0, 3))
    assert first.results["annual"].estimate.item() == pytest.approx(400, rel=0.02)
    for name, frame in first.results.items():
        assert set(frame) <= set(COLUMNS)
        pd.testing.assert_frame_equal(frame, second.results[name], check_exact=True)


def test_without_a_logbook_there_are_diagnostics_and_no_totals():
    hauls_only = Frames({name: rows for name, rows in tables().items() if "fleet" not in name})
    results = fit(study(), hauls_only, has_logbook=False).results
    assert set(results) == {result for result, _ in DIAGNOSTICS.values()}
    assert results["parameter"].estimate.tolist() == pytest.approx([0, np.log(3)], abs=1e-3)


@pytest.mark.parametrize(
    ("series", "many_hauls", "batches"),
    [(1, 1000, []), (2, 1000, [4, 4]), (4, 1000, [4]), (4, 1, [4, 4, 4, 4])],
    ids=["too few fits", "candidates of few series", "whole series", "candidates of large series"],
)
def test_run_gets_whole_series_or_their_candidate_models(series, many_hauls, batches, monkeypatch):
    monkeypatch.setattr(inputs, "MANY_HAULS", many_hauls)
    sizes = []

    def run(function, *arguments):
        results = list(map(function, *arguments))
        sizes.append(len(results))
        return results

    keys = {
        "family": ["poisson", "negative_binomial"],
        "terms": [],
        "candidates": ["area"],
        "choose_by": "aic",
    }
    assert len(fit(study(**keys), tables(series), run).results["annual"]) == series
    assert sizes == batches


def test_the_diagnostics_have_the_columns_of_their_marts():
    described = Path(__file__).parents[4] / "models" / "estimates" / "model" / "marts" / "marts.yml"
    marts = yaml.safe_load(described.read_text(encoding="utf-8"))["models"]
    assert {mart["name"]: [each["name"] for each in mart["columns"]][3:] for mart in marts} == {
        name: columns.split() for name, (_, columns) in DIAGNOSTICS.items()
    }
