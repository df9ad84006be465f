"""Fits every series of every recommended analysis, and returns the years, strata and findings."""

import numpy as np
import pandas as pd

from bycatch.fitting import Fitted, Run, Tables, combined
from bycatch.methods.recommended import findings
from bycatch.methods.recommended.inputs import AnalysisGrid
from bycatch.methods.recommended.keys import RecommendedAnalysis
from bycatch.stats.draws import Drawn
from bycatch.stats.recommended.inputs import TripStrata
from bycatch.stats.recommended.results import SeriesEstimate, Total, YearEstimate
from bycatch.study.schema import Study
from bycatch.study.series import CatchSeries


def fit(study: Study, tables: Tables, run: Run = map) -> Fitted:
    """The results `annual` and `stratum`, and those of `RequestedTotals`, for each analysis with a fleet.

    Their columns are among `BYCATCH_COLUMNS`. Each table has `analysis`, and these:

    - series: series_id, species, disposition, unrecorded_years (a list).
    - strata: stratum_id, levels (a list, one for each factor), label.
    - fleet_strata: year, stratum_id, fleet_effort, fleet_effort_se, multiplier_cv.
    - trips: trip, year, stratum_id, hauls, effort.
    - trip_catch: series_id, trip, year, stratum_id, catch, most_catch (of one haul), and unknown_hauls and
      unknown_effort, of the hauls whose catch is not known. A row of zeros may be left out.
    - fleet_parts: see `RequestedTotals`. It may be empty.

    Random numbers go to years, and to strata in the order of stratum_id, and never to trips. Trips are sorted
    by name within a year and stratum, which sets only the rounding of sums.
    """
    refused, jobs = [], []
    for name in study.analyses_of(RecommendedAnalysis):
        analysis = AnalysisGrid(study, name, tables.only([name]))
        for series in analysis.series if analysis.fleet_cells.size else ():
            if refusal := findings.refusal(analysis, series):
                refused.append(refusal)
            else:
                jobs.append((analysis, series))
    if not jobs:
        return combined([Fitted({}, refused)])
    # scipy is slow to import.
    from bycatch.stats.recommended.estimate import estimate

    # The trips of all series may not fit in memory at once, so they are laid out as they are needed.
    trips = (analysis.trips(series) for analysis, series in jobs)
    fleets, splits = zip(*((analysis.fleet, analysis.splits) for analysis, _ in jobs), strict=True)
    estimates = run(estimate, fleets, trips, splits)
    return combined([Fitted({}, refused), *map(_results, *zip(*jobs, strict=True), estimates)])


def _results(analysis: AnalysisGrid, series: CatchSeries, bycatch: SeriesEstimate) -> Fitted:
    trips = analysis.trips(series)
    results = {"annual": _annual(analysis, bycatch.years), "stratum": _strata(analysis, trips, bycatch.years)}
    if analysis.requested:
        drawn = _drawn(bycatch.drawn_years), _drawn(bycatch.drawn_parts)
        results |= analysis.requested.results(analysis.years, *drawn, trips.mean_catch)
    keys = {"analysis": analysis.name, "series_id": series.series_id}
    found = [*findings.coverage_findings(analysis, series, trips)]
    found += findings.fit_findings(analysis, series, bycatch.diagnostics)
    return Fitted({name: frame.assign(**keys) for name, frame in results.items()}, found)


def _drawn(totals: list[Total]) -> Drawn:
    if not totals:
        return Drawn(np.zeros((0, 2)))
    estimate, se, draws = map(np.array, zip(*totals, strict=True))
    return Drawn(draws, estimate, se)


def _annual(analysis: AnalysisGrid, years: list[YearEstimate]) -> pd.DataFrame:
    rows = [(year.estimate, year.se, year.lower, year.upper) for year in years]
    annual = pd.DataFrame(rows, columns=["estimate", "se", "ci_lower", "ci_upper"])
    return annual.assign(year=analysis.years)[np.isin(analysis.years, analysis.fleet_rows.year)]


def _strata(analysis: AnalysisGrid, trips: TripStrata, years: list[YearEstimate]) -> pd.DataFrame:
    cells, rows = analysis.fleet_cells, analysis.fleet_rows
    figures = [(y.stratum_estimate, y.stratum_se, y.stratum_lower, y.stratum_upper) for y in years]
    catch, se, lower, upper = np.hstack(figures)[:, cells]
    effort = rows.fleet_effort.where(rows.fleet_effort > 0)
    return rows[["year", "stratum_id"]].assign(
        estimate=catch,
        se=se,
        rate=catch / effort,
        rate_se=se / effort,
        rate_lower=lower / effort,
        rate_upper=upper / effort,
        rate_source=np.where(trips.cell_effort.flat[cells] > 0, "model", "model: no hauls"),
    )
