"""The keys of a Bayesian analysis, its default priors, and each finding shown on rows that earn it."""

import json
from dataclasses import replace
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from bycatch.methods.bayesian import findings as bayesian_findings
from bycatch.methods.bayesian import marts as bayesian_marts
from bycatch.methods.bayesian import priors as bayesian_priors
from bycatch.methods.bayesian.fit import fit
from bycatch.methods.bayesian.keys import BayesianAnalysis, Priors
from bycatch.methods.bayesian.run import fit_series
from bycatch.methods.bayesian.series import CountSeries
from bycatch.methods.bayesian.source import read_series
from bycatch.stats.bayesian.model import Normal
from bycatch.study.schema import Study
from bycatch.warehouse.fits import SqlTables

DATASET = {"factor": "source", "fleet": "observer"}
LINKED = [(2000, "east", "observer"), (2000, "east", "survey"), (2001, "east", "survey")]
STUDY = {
    "title": "Sharks",
    "hauls": {"file": "tows.csv", "id": "tow", "year": "year"},
    "catch": {"columns": {"shark": "sharks"}},
}
HAUL_COLUMNS = "series_id, year, stratum_id, effort, catch, hauls, first_haul"
SUMS_OF_SQUARES = ("catch_squares", "products", "effort_squares")


def settings(**keys):
    return BayesianAnalysis.model_validate(
        {"method": "bayesian", "strata": ["area"], "dataset": DATASET} | keys
    )


def series(cells=LINKED, fleet=((2000, "east", "observer"),), **keys):
    """Each cell has 10 hauls of effort 2, and two of them caught 1."""
    hauls, fleet = (
        pd.DataFrame([(year, tuple(levels)) for year, *levels in rows], columns=["year", "levels"])
        for rows in (cells, fleet)
    )
    hauls = hauls.assign(effort=2.0, hauls=10)
    fleet = fleet.assign(stratum_id=1, effort=100.0, effort_se=0.0, multiplier=1.0, multiplier_se=0.0)
    catches = hauls.assign(catch=1.0, hauls=2)
    return CountSeries(
        "trawl", 1, "shark", "all", [], ["shark"], None, settings(**keys), hauls, catches, fleet
    )


def found(one):
    return [(finding.severity, finding.check) for finding in bayesian_findings.about_the_data(one)]


def run(one):
    done = fit_series(one, map)
    return done.results, {finding.check: finding.message for finding in done.findings}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"priors": {"yaer": {"mean": 1}}}, "The nearest is 'year'"),
        ({"priors": {"area": {"mean": 1}}}, "Extra inputs"),
        ({"priors": {"year": {"sd": 0}}}, "greater than"),
        ({"priors": {"dispersion": {"lower": 6}}}, "from 6 to 5"),
        ({"grand_mean": False, "priors": {"mean": {"sd": 1}}}, "has no use"),
        ({"prior_sensitivity": {"other": {"aera": {"sd": 1}}}}, "The nearest is 'area'"),
        ({"prior_sensitivity": {"other": {}}}, "changes no prior"),
        ({"dataset": {"factor": "area", "fleet": "east"}}, "Take it out of `strata`"),
        (
            {"dataset": DATASET | {"fleet": {"a": [1990, 1998], "b": [1998, 2000]}}},
            "1998 is in the years of both",
        ),
        ({"draws": 2000, "max_draws": 1000}, "Raise `max_draws`"),
        ({"chains": 1}, "greater than"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        settings(**keys)


def test_default_priors_follow_the_scale_of_the_data():
    # 2 sharks in 20 units of effort, and ln 0.1 = −2.30.
    assert bayesian_priors.resolve(series(), Priors()).mean == Normal(-2.3, 1.5)
    assert bayesian_priors.resolve(series(grand_mean=False), Priors()).year == Normal(-2.3, 1.2)
    assert bayesian_priors.resolve(series(), Priors(year={"mean": -1})).mean.mean == -1.3


def test_recorded_priors_can_be_pasted_back():
    one = series(priors={"effects": {"sd": 0.5}, "source": {"sd": 2}})
    used = bayesian_priors.resolve(one, one.settings.priors)
    assert used.effect_sds == (0.5, 2)
    pasted = settings(priors=json.loads(bayesian_priors.as_text(one, used))).priors
    assert bayesian_priors.resolve(series(LINKED[:1]), pasted) == used


def test_standard_alternatives_move_the_prior_that_sets_the_level():
    for grand_mean, term in [(True, "mean"), (False, "year")]:
        one = series(grand_mean=grand_mean, prior_sensitivity=True)
        others = bayesian_priors.alternatives(one, bayesian_priors.resolve(one, Priors()))
        assert [getattr(each, term).mean for each in others.values()] == [-3.3, -1.3, -2.3]
        assert others["wider"].effect_sds == (2, 2)


def test_datasets_may_be_linked_through_a_third():
    assert found(series([*LINKED, (2001, "east", "brd")])) == []


@pytest.mark.parametrize(
    ("one", "severity", "check"),
    [
        (series([*LINKED, (2002, "east", "brd")]), "warning", "unlinked_dataset"),
        (series(fleet=[(2000, "west", "observer")]), "warning", "unobserved_level"),
        (series(LINKED[1:]), "error", "dataset_without_hauls"),
        (
            series(fleet=[(2001, "east", None)], dataset=DATASET | {"fleet": {"observer": [2000, 2000]}}),
            "error",
            "year_without_dataset",
        ),
        (series([*LINKED, *((2000, str(area), "survey") for area in range(500))]), "error", "too_large"),
        (replace(series(), design_effect=3), "warning", "clustered_trips"),
    ],
)
def test_findings_before_a_fit(one, severity, check):
    assert found(one) == [(severity, f"bayesian_{check}")]


def tables_of(**rows):
    """Tables of analysis `a`, whose one series is of sharks. Each is given as its values and its columns."""
    sums = (f"{unit}_{name}" for unit in ("haul", "trip") for name in SUMS_OF_SQUARES)
    rows = {
        "series": (
            "(1, 'shark', 'all', ['shark'], []::int[])",
            "series_id, species, disposition, members, unrecorded_years",
        ),
        "trip_sums": (f"(1{', 1.0' * 10})", f"series_id, catch, effort, hauls, trips, {', '.join(sums)}"),
        "bayesian_fleet": ("(2000, 1)", "year, stratum_id"),
    } | rows
    session = duckdb.connect()
    queries = {name: f"select 'a' as analysis, * from (values {v}) t({c})" for name, (v, c) in rows.items()}
    return SqlTables({name: session.sql(query) for name, query in queries.items()})


def test_a_catch_that_is_not_whole_names_its_row_and_stops_the_fit():
    study = Study.model_validate(STUDY | {"analyses": {"a": {"method": "bayesian"}}})
    tables = tables_of(
        strata=("(1, []::varchar[])", "stratum_id, levels"),
        bayesian_hauls=("(null, 2000, 1, 1.0, null, 9, null), (1, 2000, 1, 1.0, 2.5, 3, 4)", HAUL_COLUMNS),
        fractional_catch=(
            "('tows.csv', 5, 4, 'shark', 'all', 2.5)",
            'file, "row", haul_number, species, disposition, amount',
        ),
    )
    fitted = fit(study, tables)
    [error] = fitted.findings
    assert (error.severity, error.file, error.row, error.column) == ("error", "tows.csv", 5, "sharks")
    assert (error.value, fitted.results) == ("2.5", {})


def test_the_fleets_dataset_is_found_under_the_spelling_of_the_hauls():
    """Another analysis, which this fit does not see, may have spelt it first."""
    analysis = {"method": "bayesian", "dataset": DATASET}
    study = Study.model_validate(STUDY | {"factors": {"source": None}, "analyses": {"a": analysis}})
    tables = tables_of(
        strata=("(1, [null]), (2, ['OBSERVER'])", "stratum_id, levels"),
        bayesian_hauls=("(null, 2000, 2, 1.0, null, 9, null), (1, 2000, 2, 1.0, 2.0, 3, 4)", HAUL_COLUMNS),
    )
    [one] = read_series(study, tables)
    assert one.fleet_rows.levels.tolist() == [("OBSERVER",)]
    assert found(one) == []


def test_the_recorded_prior_sds_by_hand():
    one = series([*LINKED, (2001, "west", "survey")], priors={"effects": {"sd": 2}})
    priors = bayesian_priors.describe(one, bayesian_priors.resolve(one, one.settings.priors))
    sds = priors.groupby("parameter").prior_sd.first()
    # Half the difference of two draws with an SD of 2; lognormal(1, 1); and uniform(0.03, 5).
    assert sds[["effect", "local_precision", "dispersion"]].tolist() == pytest.approx(
        [1.4142, 5.8747, 1.4347], 1e-4
    )


def test_the_prior_decides_a_year_without_hauls():
    fleet = [(year, "east", "observer") for year in (2000, 2003, 2004)]
    _, messages = run(series(fleet=fleet, max_draws=200, refit_without_last_years=2))
    assert "decides the estimate of 2003 to 2004" in messages["bayesian_prior_decides"]
    assert "up to 1999 there is no catch" in messages["bayesian_no_refit"]


def test_a_prior_too_wide_to_compute_with_is_an_error():
    _, messages = run(
        series(fleet=[(2003, "east", "observer")], max_draws=100, priors={"year": {"sd": 1000}})
    )
    assert "narrow them" in messages["bayesian_overflow"]


def test_without_a_fleet_only_parameters_are_fitted():
    tables, messages = run(series(fleet=[], max_draws=100, prior_sensitivity=True))
    assert [name for name, frame in tables.items() if len(frame)] == ["parameters", "checks"]
    assert "in its parameters" in messages["bayesian_not_converged"]


def test_divergences_are_reported():
    sampled = SimpleNamespace(divergences=3, draws=SimpleNamespace(diverged=np.zeros((2, 1000))))
    converged = pd.DataFrame({"converged": [True], "sd": 1.0})
    [finding] = bayesian_findings.about_sampling(series(), sampled, converged, "the fit")
    assert "diverged in 3 of 2,000 draws" in finding.message


def test_a_refit_matters_only_beyond_a_quarter_and_beyond_noise():
    base = pd.DataFrame(
        {"year": [1, 2, 3, 4], "median": [100.0, 100, 100, 0], "median_mc_error": [1, 1, 20, 0]}
    )
    moves = bayesian_marts.sensitivity(base, base.assign(median=[120.0, 70, 140, 0]), "last_years", "to 4")
    assert moves.is_sensitive.tolist() == [False, True, False, False]
    [finding] = bayesian_findings.about_a_refit(series(), moves)
    assert (finding.check, "-30% in 2" in finding.message) == ("bayesian_last_years", True)


def test_only_the_main_fit_puts_the_years_that_did_not_converge_in_doubt():
    judged = pd.DataFrame(
        {"year": [2001, 2002], "converged": [True, False], "sd": 1.0, "rhat": 1.2, "ess": 50, "ess_tail": 50}
    )
    sampled = SimpleNamespace(divergences=0, draws=SimpleNamespace(totals=np.zeros((2, 1000))))
    [main], [refit] = (
        list(bayesian_findings.about_sampling(series(), sampled, judged, which))
        for which in ("the fit", "the refit 'wider'")
    )
    assert (main.years, refit.years) == ((2002,), ())
