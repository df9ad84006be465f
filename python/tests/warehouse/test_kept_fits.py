"""A fit is reused while nothing that it depends on has changed, and then gives what a fresh one gave."""

import copy
import logging
import re
import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from awkward_study import STUDY, built_once, tables
from building import ROOT, build, write_study

from bycatch.findings import Finding
from bycatch.sql import literal
from bycatch.study.schema import Study
from bycatch.warehouse import fit_keys, kept_fits
from bycatch.warehouse.results import BYCATCH_COLUMNS, stack

KEYS = {
    "hauls": {"file": "hauls.csv", "year": "year"},
    "catch": {"columns": {"cod": "cod"}},
    "analyses": {"a": {"method": "bayesian"}, "b's": {"method": "bayesian"}},
}


class Builds:
    """Stands for dbt. Its fit sums an analysis's amounts."""

    def __init__(self, folder):
        self.folder, self.project = folder / "year=2020 [it's]" / "fits", folder / "project"
        self.keys, self.refits, self.findings = copy.deepcopy(KEYS), False, []
        self.rows = [("a", 1.0), ("a", 2.0), ("b's", 4.0)]
        self.shared, self.spelt = 1, "cod"
        self.series = {"cod": 1, "ray": 2}

    @property
    def files(self):
        return sorted((self.folder / "bayesian").glob("*"))

    def run(self):
        """The analyses that had to be fitted."""
        study, fitted = Study.model_validate(self.keys), []
        with duckdb.connect(config={"threads": 1}) as session:
            session.execute(f"""
                create schema study; create schema sources; create schema staging; create schema intermediate;
                create table staging.stg_names as
                    select 'species' as field, 'cod' as spelling, {literal(self.spelt)} as name;
                create table intermediate.int_series (analysis varchar, species varchar, series_id integer);
                create table study.analyses (analysis varchar, family varchar, position integer);
                create table rows (analysis varchar, amount double);
                create table sources.input_files as select 'file' as result, 'hauls' as input, 'h' as file,
                    {literal(repr((self.rows, self.shared)))} as sha256;
                set variable kept_fits = {literal(self.folder)}; set variable refits = {self.refits};
                set variable project = {literal(self.project)}
            """)
            for place, name in enumerate(study.analyses):
                session.execute("insert into study.analyses values (?, 'bayesian', ?)", [name, place])
                series = [(name, *each) for each in self.series.items()]
                session.executemany("insert into intermediate.int_series values (?, ?, ?)", series)
            session.executemany("insert into rows values (?, ?)", self.rows)

            def fit(names):
                fitted.extend(names)
                sums = [sum(amount for owner, amount in self.rows if owner == name) for name in names]
                draws = [[1 / 3, 5e-324]] * len(names)
                annual = pd.DataFrame({"analysis": names, "estimate": sums, "joint_draws": draws})
                annual["series_id"] = self.series["ray"]
                notes = [Finding("note", "fitted", "It was.", analysis=name) for name in names]
                return stack(session, BYCATCH_COLUMNS, {"annual": annual}, [*notes, *self.findings])

            read = [
                session.table("rows"),
                session.table("intermediate.int_series"),
                session.sql(f"select {self.shared} as shared, {literal(self.spelt)} as species"),
            ]
            results = kept_fits.fit_or_reuse(session, study, "bayesian", read, fit).order("all")
            self.results = results.types, results.fetchall()
        return fitted


@pytest.fixture
def builds(tmp_path):
    builds = Builds(tmp_path)
    assert builds.run() == ["a", "b's"]
    return builds


def test_a_reused_fit_is_the_fresh_one_and_says_so(builds, caplog, monkeypatch):
    monkeypatch.setattr(kept_fits, "log", logging.getLogger("test"))
    fresh = builds.results
    with caplog.at_level(logging.INFO):
        assert builds.run() == []
    assert builds.results == fresh and len(fresh[1]) == 4
    assert "Reused the earlier fit of a and b's" in caplog.text


def edit(**keys):
    return lambda builds: builds.keys.update(keys)


def own_rows(*amounts):
    return lambda builds: setattr(builds, "rows", [*(("a", amount) for amount in amounts), ("b's", 4.0)])


CHANGES = {
    "a label": (edit(title="New", catch_unit="kg"), []),
    "the order of rows": (own_rows(2.0, 1.0), []),
    "another analysis": (lambda builds: builds.keys["analyses"].update(c={"method": "bayesian"}), ["c"]),
    "the numbers of series": (lambda builds: builds.series.update(cod=2, ray=5), []),
    "the order of series": (lambda builds: builds.series.update(cod=3), ["a", "b's"]),
    "a key": (lambda builds: builds.keys["analyses"]["a"].update(seed=2), ["a"]),
    "a default that is written out": (lambda builds: builds.keys["analyses"]["a"].update(seed=1), ["a"]),
    "the last bit of a value": (own_rows(1.0 + 2**-52, 2.0), ["a"]),
    "values with the same sum": (own_rows(1.5, 1.5), ["a"]),
    "a row twice more": (own_rows(1.0, 1.0, 1.0, 2.0), ["a"]),
    "no rows": (own_rows(), ["a"]),
    "a table of all analyses": (lambda builds: setattr(builds, "shared", 2), ["a", "b's"]),
    "the spelling of a name": (lambda builds: setattr(builds, "spelt", "Cod"), ["a", "b's"]),
    "a key of the study": (edit(covariates={"depth": {"log": True}}), ["a", "b's"]),
    "a first period, which needs draws": (edit(periods={"all": [2000, 2001]}), ["a", "b's"]),
    "the flag": (lambda builds: setattr(builds, "refits", True), ["a", "b's"]),
}


@pytest.mark.parametrize("change", CHANGES)
def test_only_what_a_change_reaches_is_refitted(builds, change):
    make, refitted = CHANGES[change]
    make(builds)
    assert builds.run() == refitted
    assert len(builds.files) == len(builds.keys["analyses"])
    mixed, builds.refits = builds.results, True
    builds.run()
    assert builds.results == mixed


@pytest.mark.parametrize(
    "file", ["project/models/int_cells.sql", "libraries/numpy-9.dist-info", "package/fit.py"]
)
def test_other_software_refits_everything(builds, tmp_path, monkeypatch, file):
    monkeypatch.setattr(kept_fits, "software_key", fit_keys.software_key.__wrapped__)
    monkeypatch.setattr(fit_keys.bycatch, "__file__", str(tmp_path / "package" / "__init__.py"))
    (tmp_path / file).parent.mkdir(parents=True)
    monkeypatch.syspath_prepend(tmp_path / "libraries")
    builds.run()
    assert builds.run() == []
    (tmp_path / file).write_text("new")
    assert builds.run() == ["a", "b's"]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:]],
)
def test_a_damaged_file_is_refitted_and_what_a_kill_left_is_removed(builds, damage):
    fresh, [first, _] = builds.results, builds.files
    first.write_bytes(damage(first.read_bytes()))
    first.with_name("draft").write_bytes(b"PAR1")
    assert len(builds.run()) == 1
    assert builds.results == fresh and len(builds.files) == 2
    assert builds.run() == []


@pytest.mark.parametrize(
    "finding", [Finding("error", "bad", "No.", analysis="a"), Finding("note", "all", "Hm.")]
)
def test_nothing_is_kept_beside_an_error_or_a_row_of_no_analysis(tmp_path, finding):
    builds = Builds(tmp_path)
    builds.findings = [finding]
    builds.run()
    assert len(builds.results[1]) == 5 and builds.files == []


def test_the_years_of_a_period_reach_no_fit(builds):
    builds.keys["periods"] = {"all": [2000, 2001]}
    builds.run()
    builds.keys["periods"] = {"late": [2001, 2002]}
    assert builds.run() == []


def test_a_removed_analysis_leaves_nothing_behind(builds):
    del builds.keys["analyses"]["a"]
    assert (builds.run(), len(builds.files)) == ([], 1)
    builds.keys["analyses"] = {}
    assert (builds.run(), builds.files) == ([], [])


def test_a_folder_that_cannot_be_written_stops_nothing(builds):
    fresh = builds.results
    shutil.rmtree(builds.folder)
    builds.folder.write_text("in the way")
    assert (builds.run(), builds.results) == (["a", "b's"], fresh)


def test_no_fit_reads_a_key_that_is_left_out_of_its_digest():
    derived = {"rate_unit", "mortalities", "mortality_factor", "asks_for_deaths"}
    unread = re.compile(rf"(?<!bycatch\.)\bstudy\.({'|'.join(fit_keys.NOT_READ_BY_FITS | derived)})\b")
    package = ROOT / "python" / "bycatch"
    for path in [*(package / "methods").rglob("*.py"), package / "totals" / "draws.py"]:
        # The report's `results.study` is read in every build.
        text = path.read_text(encoding="utf-8").replace("results.study", "")
        assert path.stem.endswith("report") or not unread.search(text), path


@pytest.mark.slow
def test_a_rebuild_reuses_each_methods_fits_and_publishes_the_same_tables(tmp_path):
    fresh = built_once()
    shutil.copytree(fresh.output / ".build" / "fits", tmp_path / "out" / ".build" / "fits")
    (tmp_path / "out" / ".build" / "fits" / "model").mkdir(exist_ok=True)
    (outdated := tmp_path / "out" / ".build" / "fits" / "model" / "a-b-c.parquet").touch()
    study = copy.deepcopy(STUDY) | {"title": "Another title"}
    # The default, so that this one is refitted to the same result.
    study["analyses"]["log_index"]["dispositions"] = "each"
    again = build(write_study(tmp_path / "study", study, **tables()), tmp_path / "out")
    reused = re.findall(r"Reused the earlier fit of (.*?):", again.console)
    assert {"bayes", "filtered", "index", "model"} <= set(re.split(", | and ", ", ".join(reused)))
    assert "log_index" not in " ".join(reused) and "chains" not in again.console
    assert not outdated.exists()
    marts = fresh.query("select table_name from duckdb_tables() where schema_name = 'main'").table_name
    assert {"bayesian_draws", "annual_bycatch", "abundance_index", "data_findings"} <= set(marts)
    # The sums in SQL differ in their last digits from one build to the next.
    for mart in set(marts) - {"build_info"}:
        rows = [each.query(f"from {mart} order by all") for each in (fresh, again)]
        pd.testing.assert_frame_equal(
            *rows, check_exact=mart == "bayesian_draws", rtol=1e-6, atol=1e-6, obj=mart
        )


@pytest.mark.slow
def test_an_analysis_that_brings_new_series_leaves_the_others_fits_to_their_own_species(tmp_path):
    random = np.random.default_rng(2)
    hauls = pd.DataFrame(
        {"year": 2020, "ant": 1, "bee": random.poisson(2, 60), "cod": random.poisson(40, 60)}
    )
    study = {
        "hauls": {"file": "hauls.csv", "year": "year"},
        "catch": {"columns": {name: name for name in ("ant", "bee", "cod")}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hauls"},
        "analyses": {"main": {"method": "recommended", "species": ["bee", "cod"]}},
    }
    estimates = []
    for more in ({}, {"plain": {"method": "mean"}}):
        study["analyses"] |= more
        folder = write_study(tmp_path / "study", study, hauls=hauls, fleet="year,hauls\n2020,600\n")
        built = build(folder, tmp_path / "out")
        estimates.append(built.query("from annual_bycatch where analysis = 'main' order by species"))
    assert "Reused the earlier fit of main" in built.console
    pd.testing.assert_frame_equal(*estimates)
    assert list(estimates[1].estimate) == pytest.approx(
        [600 * hauls.bee.mean(), 600 * hauls.cod.mean()], rel=0.05
    )
