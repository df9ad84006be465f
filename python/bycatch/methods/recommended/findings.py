"""What a user should know about a recommended analysis: where it extrapolates, and where it fits poorly."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bycatch.findings import Finding
from bycatch.methods.recommended.inputs import AnalysisGrid
from bycatch.phrases import listing, year_ranges
from bycatch.stats.arrays import ROUNDING
from bycatch.stats.recommended.inputs import TripStrata
from bycatch.stats.recommended.results import Diagnostics
from bycatch.study.series import CatchSeries

FEW_TRIPS = 5
# A year is in doubt when strata whose logbook is short hold this share of its effort.
MUCH_EFFORT = 0.1
# A fit's time grows as the cube of years plus strata, and its memory as the square.
MOST_EFFECTS = 1000


def refusal(analysis: AnalysisGrid, series: CatchSeries) -> Finding | None:
    """Why the series cannot be fitted, if it cannot."""
    years, strata = analysis.shape
    if years + strata > MOST_EFFECTS:
        message = (
            f"{analysis.name} has {years:,} years and {strata:,} strata, and `method: recommended` fits at "
            f"most {MOST_EFFECTS:,} together. Use fewer factors in `strata`, or group their levels."
        )
        return Finding("error", "too_many_strata", message, analysis=analysis.name)
    if len(analysis.trips(series).cell):
        return None
    message = (
        f"{analysis.name} has no haul with a known catch of {series.species}, so it has no estimate. Check "
        "`where`, `rate_years` and the years in which the species was recorded."
    )
    return Finding("warning", "no_observed_hauls", message, analysis=analysis.name, species=series.species)


def _extrapolated(analysis: AnalysisGrid, hauls: str, years: list[int]) -> Finding:
    return Finding(
        "warning",
        "extrapolated_years",
        f"{analysis.name} has no {hauls} in {year_ranges(years)}. The rates there come from other years, "
        "with wider intervals. A change of gear or rules in those years would not show: check that there "
        "was none.",
        analysis=analysis.name,
    )


def coverage_findings(analysis: AnalysisGrid, series: CatchSeries, trips: TripStrata) -> Iterator[Finding]:
    """Most name no species, so the series of an analysis that share their hauls give the same ones."""
    warning = partial(Finding, "warning", analysis=analysis.name)
    effort, observed = analysis.fleet.effort, trips.cell_effort
    unseen = effort.any(axis=1) & ~observed.any(axis=1)
    if (of_all := unseen & ~analysis.year_has_hauls).any():
        yield _extrapolated(analysis, "observed hauls", analysis.years[of_all].tolist())
    if (own := unseen & analysis.year_has_hauls).any():
        hauls = f"hauls with a known catch of {series.label}"
        yield series.addressed(_extrapolated(analysis, hauls, analysis.years[own].tolist()), opening="")
    strata = effort.any(axis=0) & ~observed.any(axis=0)
    if strata.any():
        labels = [analysis.labels[stratum] for stratum in np.flatnonzero(strata)]
        yield warning(
            "extrapolated_strata",
            f"{effort[:, strata].sum() / effort.sum():.1%} of the effort of {analysis.name} is in strata "
            f"that no year observed ({listing(labels, 6, '; ')}). Their rates come from the other strata. "
            "Observe them, or check that they are no more unlike the others than those are unlike each "
            "other.",
        )
    is_short = observed > effort * (1 + ROUNDING)
    years = is_short.any(axis=1) & effort.any(axis=1)
    doubted = (effort * is_short).sum(axis=1) > MUCH_EFFORT * effort.sum(axis=1)
    if years.any():
        yield warning(
            "nothing_left_to_estimate",
            f"In {year_ranges(analysis.years[years])}, {analysis.name} has strata with more observed "
            "effort than fleet effort. Nothing is added there for unobserved trips, so the estimate may "
            "be too low and its interval too narrow. Check that both files measure effort alike. Then "
            "complete the logbook, or use `where` to leave out other fleets' hauls.",
            years=tuple(analysis.years[doubted].tolist()),
        )


def fit_findings(analysis: AnalysisGrid, series: CatchSeries, fit: Diagnostics) -> Iterator[Finding]:
    name = series.label

    def warning(check: str, message: str, years: tuple[int, ...] = ()) -> Finding:
        return series.addressed(Finding("warning", check, message, years=years), opening="")

    if not fit.positive_trips:
        yield warning(
            "never_caught",
            f"No haul of {analysis.name} caught {name}. Its estimate is 0, and its upper bound supposes "
            "that a catch would be about 1 catch unit. For weights, multiply that bound by the weight of "
            "a likely catch.",
        )
    elif fit.positive_trips < FEW_TRIPS:
        yield warning(
            "few_positive_trips",
            f"Only {fit.positive_trips} of the observed trips of {analysis.name} caught {name}, so the "
            "differences between years and strata rest on the model's priors. Quote the interval with the "
            "estimate.",
        )
    for problem, years in _misfits(analysis, fit):
        message = f"The model of {analysis.name} fits {name} poorly: {problem}"
        yield warning("poor_fit", message, years=tuple(years))


def _misfits(analysis: AnalysisGrid, fit: Diagnostics) -> Iterator[tuple[str, list[int]]]:
    """Each problem, and the years that it puts in doubt."""
    every_year = analysis.years.tolist()
    for run in fit.implausible:
        years = every_year[run.first : run.last + 1]
        problem = (
            f"observers saw {run.observed:,.6g} in {' to '.join(map(str, sorted({years[0], years[-1]})))}, "
            f"where the fit expects {run.expected:,.6g} on the same trips, so it is probably too "
            f"{'high' if run.observed < run.expected else 'low'} there. Check the records of those years. If "
            "they are right, take those years from a second analysis that has only them as its `rate_years`."
        )
        yield problem, years
    if fit.has_extreme_catch:
        year, stratum = divmod(fit.largest_cell, analysis.shape[1])
        problem = (
            f"one trip caught {fit.largest_catch:,.6g} in {every_year[year]} "
            f"({analysis.labels[stratum]}), {fit.largest_ratio:,.0f} times the fifth largest catch. Check "
            "that record. If it is right, such catches are too rare to measure, and any year's total may "
            "be above its upper bound."
        )
        yield problem, [every_year[year]]
    if fit.catch_ignores_effort:
        problem = (
            "catch is not in proportion to effort, since trips with more effort have "
            f"{'higher' if fit.effort_power.size > 0 else 'lower'} rates. The estimate is biased unless "
            "observed trips are as long as the fleet's. Try another measure of effort, or strata by size "
            "of trip."
        )
        yield problem, []
    if fit.strata_diverge:
        problem = (
            "its strata follow different trends, and the model gives them one. Strata with few hauls in a "
            "year may be biased. Use `where` to give the strata that differ an analysis of their own."
        )
        yield problem, []
    if not fit.converged:
        problem = "the fit did not converge. Look for extreme catches or efforts, or use fewer strata."
        yield problem, every_year
