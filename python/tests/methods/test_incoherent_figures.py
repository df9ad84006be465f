"""A model whose figure contradicts itself, made by breaking one year of a fit in a copy of the project."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from building import DBT, ROOT, Build, dbt_environment, write_study

pytestmark = pytest.mark.slow

BROKEN = """
    select * replace (
        if(year = 2002 and result in ('annual', 'index'), 1e6 * se, se) as se,
        if(year = 2003 and result = 'annual', 1e6 * ci_upper, ci_upper) as ci_upper
    ) from ({})
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("incoherent"), np.random.default_rng(3)
    project = folder / "project"
    for name in ("macros", "models", "tests"):
        shutil.copytree(ROOT / name, project / name)
    for file in ROOT.glob("*.yml"):
        shutil.copy(file, project)
    results = project / "models" / "estimates" / "figures" / "est_results.sql"
    results.write_text(BROKEN.format(results.read_text(encoding="utf-8")), encoding="utf-8")
    fleet = pd.DataFrame({"year": np.repeat([2001, 2002, 2003, 2004], 400), "area": ["a", "b"] * 800})
    fleet[["x", "y"]] = random.uniform(0, 100, (len(fleet), 2)).round(1)
    hauls = fleet[::5].assign(n=lambda rows: random.poisson(1 + rows.x / 50))
    rows = {"year": "year", "position": {"x": "x", "y": "y"}}
    study = {
        "hauls": {"file": "hauls.csv", **rows},
        "catch": {"columns": {"ray": "n"}},
        "fleet": {"file": "fleet.csv", "effort": "sets", **rows},
        "factors": ["area"],
        "periods": {"all": [2001, 2004]},
        "limits": {"cap": {"species": "ray", "limit": 700}},
        "analyses": {
            "total": {"method": "model", "family": "poisson", "space": True, "subtotals": ["area"]},
            "half": {"method": "scaled", "from": "total", "by": 0.5},
            "index": {"method": "model_index", "family": "poisson"},
        },
    }
    write_study(folder / "study", study, hauls=hauls, fleet=fleet.assign(sets=1))
    environment = dbt_environment(folder / "study", folder / "out") | {
        "DBT_TARGET_PATH": str(folder / "target")
    }
    done = subprocess.run([DBT, "build"], cwd=project, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    return Build(folder / "out", 0, done.stdout)


@pytest.mark.parametrize(
    "mart", ["annual_bycatch", "stratum_bycatch", "bycatch_subtotals", "bycatch_map", "limit_chances"]
)
def test_no_mart_has_the_broken_years(built, mart):
    assert set(built.query(f"from {mart} where estimate is not null").year) == {2001, 2004}


def test_a_period_and_the_closures_do_without_them(built):
    assert set(built.query("from period_bycatch").years_estimated) == {2}
    assert built.query("from closure_cells").empty


def test_an_index_keeps_the_years_row_and_says_why(built):
    rows = built.query("from abundance_index")
    assert list(rows.status) == ["ok", "incoherent_figure", "ok", "ok"]
    assert list(rows.estimate.isna()) == list(rows.scaled_log_se.isna()) == [False, True, False, False]


def test_the_user_is_told(built):
    assert {row["analysis"] for row in built.findings("incoherent_figure")} == {"total", "index"}
    reasons = built.query("from figure_checks where analysis = 'total' and year in (2002, 2003)").incoherence
    assert ["SE is above" in reasons[0], "caught the record" in reasons[1]] == [True, True]
    files = [path for path in (built.output / "assessment").rglob("*") if path.is_file()]
    assert any("not published" in path.read_text(encoding="utf-8") for path in files)
