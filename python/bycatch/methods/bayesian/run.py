"""Fits each series, and refits it as its analysis asks."""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bycatch.findings import Finding
from bycatch.methods.bayesian import findings, tables
from bycatch.methods.bayesian import priors as bayesian_priors
from bycatch.methods.bayesian.inputs import Inputs
from bycatch.methods.bayesian.keys import BayesianAnalysis
from bycatch.methods.bayesian.series import Series
from bycatch.methods.bayesian.source import fractional_record, read_series
from bycatch.stats.bayesian.fit import Fit, Progress, Sampling, fit
from bycatch.stats.bayesian.model import Model, Priors
from bycatch.stats.workers import Starmap, Workers
from bycatch.study.schema import Study
from bycatch.totals.draws import Asked

SECONDS_BETWEEN_REPORTS = 3

log = logging.getLogger("bycatch")


def run_analyses(
    study: Study, analyses: dict[str, BayesianAnalysis], inputs: Inputs, fleet_parts: DuckDBPyRelation
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    def every_series() -> Iterator[Series]:
        for name, settings in analyses.items():
            yield from read_series(study, name, settings, inputs)

    found: list[Finding] = []
    # All are checked before any is fitted, so that nobody waits for a build that must fail.
    for series in every_series():
        found += findings.about_the_data(series)
        if not series.fractional_catches.empty:
            found.append(findings.fractional_catch(series, *fractional_record(study, series, inputs)))
    frames = defaultdict(list)
    if not any(finding.severity == "error" for finding in found):
        asked = {name: Asked(study, name, fleet_parts) for name in analyses}
        with Workers(max(settings.chains for settings in analyses.values())) as workers:
            for series in every_series():
                run = SeriesRun(series, workers.starmap, asked[series.analysis])
                run.run()
                found += run.findings
                for result, frame in run.tables:
                    frames[result].append(frame.assign(**series.keys))
    results = {result: pd.concat(parts, ignore_index=True) for result, parts in frames.items()}
    return results, list(dict.fromkeys(found))


class SeriesRun:
    """Collects the named tables and the findings of one series."""

    def __init__(self, series: Series, starmap: Starmap, asked: Asked | None = None) -> None:
        self.series, self._starmap, self._asked = series, starmap, asked
        self.tables: list[tuple[str, pd.DataFrame]] = []
        self.findings: list[Finding] = []

    def run(self) -> None:
        series = self.series
        if series.catches.empty:
            return
        priors = bayesian_priors.resolve(series, series.settings.priors)
        # Totals that overflow become a finding.
        with np.errstate(over="ignore", invalid="ignore"):
            annual = self._main_fit(priors)
            for kind, scenario, changed, changed_priors in self._refits(priors) if len(annual) else ():
                which = f"the refit '{scenario}'"
                refit = self._fit(changed, changed_priors, which, check=False)
                moves = tables.sensitivity(annual, tables.annual(changed, refit), kind, scenario)
                self.tables.append(("sensitivity", moves))
                self.findings += findings.about_sampling(series, refit, moves, which)
                self.findings += findings.about_a_refit(series, moves)

    def _main_fit(self, priors: Priors) -> pd.DataFrame:
        series = self.series
        main = self._fit(series, priors, findings.MAIN_FIT, check=True)
        annual, parameters = tables.annual(series, main), tables.parameters(series, main)
        checks = tables.checks(series, main)
        self.tables += [
            ("annual", annual),
            ("stratum", tables.strata(series, main)),
            ("parameters", parameters),
            ("draws", tables.draws(series, main)),
            ("checks", checks),
        ]
        if self._asked and len(annual):
            self.tables += tables.totals(series, main, self._asked).items()
        self.findings += findings.about_sampling(
            series, main, annual if len(annual) else parameters, findings.MAIN_FIT
        )
        self.findings += findings.about_the_priors(series, annual, parameters)
        self.findings += findings.about_the_checks(series, checks)
        return annual

    def _refits(self, priors: Priors) -> Iterator[tuple[str, str, Series, Priors]]:
        series = self.series
        for name, alternative in bayesian_priors.alternatives(series, priors).items():
            yield "priors", name, series, alternative
        dropped = series.settings.refit_without_last_years
        if not dropped:
            return
        last_kept = int(series.hauls["year"].max()) - dropped
        earlier = series.until(last_kept)
        if earlier.catches.empty or earlier.fleet_rows.empty:
            message = (
                f"there is no refit without the last years, because up to {last_kept} there is no "
                f"{'catch' if earlier.catches.empty else 'fleet effort'}. Reduce `refit_without_last_years`."
            )
            self.findings.append(series.finding("warning", "bayesian_no_refit", message))
            return
        # The priors stay as they were, so that only the data change.
        yield "last_years", f"without the years after {last_kept}", earlier, priors

    def _fit(self, series: Series, priors: Priors, which: str, check: bool) -> Fit:
        settings = series.settings
        sampling = Sampling(settings.seed, settings.chains, *settings.draw_range, series.number, check)
        name = f"{series.analysis}, {series.label}: {which}"
        model = Model(series.sizes, *series.grouped, priors)
        result = fit(model, series.fleet, sampling, self._starmap, _reporter(name))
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
