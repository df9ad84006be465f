"""Fits each series, and refits it as its analysis asks."""

import logging
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.fitting import Fitted, Run, Tables, combined
from bycatch.methods.bayesian import findings, marts
from bycatch.methods.bayesian import priors as bayesian_priors
from bycatch.methods.bayesian.series import CountSeries
from bycatch.methods.bayesian.source import read_series
from bycatch.stats.bayesian.fit import Fit, Progress, Sampling, fit
from bycatch.stats.bayesian.model import BayesianModel, ModelPriors
from bycatch.study.schema import Study
from bycatch.totals.draws import RequestedTotals

SECONDS_BETWEEN_REPORTS = 3

log = logging.getLogger("bycatch")


def fit_analyses(study: Study, tables: Tables, run: Run) -> Fitted:
    found: list[Finding] = []
    # All are checked before any is fitted, so that nobody waits for a build that must fail.
    for series in read_series(study, tables):
        found += findings.about_the_data(series)
        if not series.fractional_catches.empty:
            found.append(findings.fractional_catch(study, series, tables["fractional_catch"]))
    fits = [Fitted({}, found)]
    if not any(finding.severity == "error" for finding in found):
        fleet_parts = tables["fleet_parts"]
        for series in read_series(study, tables):
            if not series.catches.empty:
                fits.append(fit_series(series, run, RequestedTotals(study, series.analysis, fleet_parts)))
    return combined(fits)


# Totals that overflow become a finding.
@np.errstate(over="ignore", invalid="ignore")
def fit_series(series: CountSeries, run: Run, requested: RequestedTotals | None = None) -> Fitted:
    priors = bayesian_priors.resolve(series, series.settings.priors)
    main = _main_fit(series, priors, run, requested)
    annual = main.results["annual"]
    fitted = combined([main, *(_refits(series, priors, annual, run) if len(annual) else ())])
    keys = series.names | {"series_id": series.series_id}
    return Fitted({name: rows.assign(**keys) for name, rows in fitted.results.items()}, fitted.findings)


def _main_fit(
    series: CountSeries, priors: ModelPriors, run: Run, requested: RequestedTotals | None
) -> Fitted:
    main = _sample(series, priors, findings.MAIN_FIT, run)
    annual, parameters, checks = (
        rows(series, main) for rows in (marts.annual, marts.parameters, marts.checks)
    )
    results = {"annual": annual, "parameters": parameters, "checks": checks}
    results |= {"stratum": marts.strata(series, main), "draws": marts.draws(series, main)}
    if requested and len(annual):
        results |= marts.totals(series, main, requested)
    found = [
        *findings.about_sampling(series, main, annual if len(annual) else parameters, findings.MAIN_FIT),
        *findings.about_the_priors(series, annual, parameters),
        *findings.about_the_checks(series, checks),
    ]
    return Fitted(results, found)


def _refits(series: CountSeries, priors: ModelPriors, annual: pd.DataFrame, run: Run) -> Iterator[Fitted]:
    def refit(kind: str, scenario: str, data: CountSeries, its_priors: ModelPriors) -> Fitted:
        which = f"the refit '{scenario}'"
        sampled = _sample(data, its_priors, which, run)
        changes = marts.sensitivity(annual, marts.annual(data, sampled), kind, scenario)
        found = [*findings.about_sampling(series, sampled, changes, which)]
        return Fitted({"sensitivity": changes}, [*found, *findings.about_a_refit(series, changes)])

    for name, alternative in bayesian_priors.alternatives(series, priors).items():
        yield refit("priors", name, series, alternative)
    if dropped := series.settings.refit_without_last_years:
        last_kept = int(series.hauls["year"].max()) - dropped
        earlier = series.until(last_kept)
        if earlier.catches.empty or earlier.fleet_rows.empty:
            message = (
                f"there is no refit without the last years, because up to {last_kept} there is no "
                f"{'catch' if earlier.catches.empty else 'fleet effort'}. Reduce `refit_without_last_years`."
            )
            yield Fitted({}, [series.finding("warning", "bayesian_no_refit", message)])
        else:
            # The priors stay as they were, so that only the data change.
            yield refit("last_years", f"without the years after {last_kept}", earlier, priors)


def _sample(series: CountSeries, priors: ModelPriors, which: str, run: Run) -> Fit:
    settings, is_main = series.settings, which == findings.MAIN_FIT
    sampling = Sampling(settings.seed, settings.chains, *settings.draw_range, series.seed, check=is_main)
    name = f"{series.analysis}, {series.label}: {which}"
    model = BayesianModel(series.sizes, *series.grouped, priors)
    result = fit(
        model, series.fleet, sampling, lambda f, calls: run(f, *zip(*calls, strict=True)), _reporter(name)
    )
    log.info("%s is done, with %d chains of %d draws", name, *result.draws.diverged.shape)
    return result


def _reporter(name: str) -> Progress:
    """A short fit says nothing until it is done."""
    reported = time.monotonic()

    def report(taken: int, planned: int) -> None:
        nonlocal reported
        if time.monotonic() - reported >= SECONDS_BETWEEN_REPORTS:
            log.info("%s has %d of %d draws per chain", name, taken, planned)
            reported = time.monotonic()

    return report
