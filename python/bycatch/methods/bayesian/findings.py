"""What a user should know before a Bayesian fit, and after it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.methods.bayesian.series import CountSeries
from bycatch.phrases import year_ranges
from bycatch.stats.bayesian.diagnostics import HIGHEST_RHAT, LEAST_ESS
from bycatch.stats.bayesian.fit import Fit
from bycatch.study.base import fold
from bycatch.study.schema import Study

# The design matrix is dense. At both limits it takes 200 MB in each chain's process.
MOST_CELLS = 50_000
MOST_LEVELS = 500
MAIN_FIT = "the fit"
CLUSTERED = 1.5
PRIOR_DECIDES = 0.5
# r is against its upper bound when its median is in this top share of the range, and against its
# lower bound when its median is within this factor of it.
TOP_OF_RANGE = 0.2
NEAR_LOWER_BOUND = 1.25

spans = partial(year_ranges, to=" to ")


def about_the_data(series: CountSeries) -> Iterator[Finding]:
    if series.catches.empty:
        yield series.finding(
            "warning",
            "bayesian_never_caught",
            "there is no estimate: it was never caught in these hauls, so the priors alone would have "
            "decided one. Leave it out of `species`, or use `method: recommended`, which gives an upper "
            "bound.",
        )
        return
    if series.hauls["hauls"].sum() == 1:
        yield series.finding(
            "warning",
            "bayesian_one_haul",
            "there is one haul, so the priors decide the interval. Widen `where` or `rate_years`.",
        )
    yield from _too_large(series)
    yield from _clustered_trips(series)
    yield from _years_without_a_dataset(series)
    yield from _levels_without_hauls(series)
    if series.settings.dataset:
        yield from _unlinked_datasets(series)


def fractional_catch(study: Study, series: CountSeries, records: pd.DataFrame) -> Finding:
    """It points at a record behind the series' first catch that is not whole."""
    haul = series.fractional_catches["first_haul"].min()
    records = records[(records["haul_number"] == haul) & records["species"].isin(series.members)]
    rows = records.sort_values(["file", "row", "species"]).to_dict("records")
    record = min(rows, key=lambda row: row["disposition"] != series.disposition)
    file, row, amount = record["file"], record["row"], record["amount"]
    wide = {fold(name): column for name, column in getattr(study.catch, "columns", {}).items()}
    column = next(iter(study.amount_columns), wide.get(fold(record["species"])))
    finding = series.finding(
        "error",
        "bayesian_fractional_catch",
        f"the catch is not a whole number in {series.fractional_catches['hauls'].sum():,} of the hauls, "
        f"such as {amount:.10g} in row {row} of {file}. The Bayesian model is one of counts: give the "
        "numbers of animals, or use `method: recommended` for weights and raised samples.",
    )
    return replace(finding, file=file, row=row, column=column, value=f"{amount:.10g}")


def _too_large(series: CountSeries) -> Iterator[Finding]:
    frames = series.hauls, series.fleet_rows
    cells = {cell for frame in frames for cell in zip(frame["year"], frame["levels"], strict=True)}
    levels = {level for year, levels in cells for level in enumerate((year, *levels))}
    if len(cells) > MOST_CELLS or len(levels) > MOST_LEVELS:
        yield series.analysis_finding(
            "error",
            "bayesian_too_large",
            f"the model would have {len(cells):,} cells and {len(levels):,} years and levels, where the "
            f"limits are {MOST_CELLS:,} and {MOST_LEVELS:,}. Use fewer `strata`, or group their levels.",
        )


def _clustered_trips(series: CountSeries) -> Iterator[Finding]:
    if series.design_effect and series.design_effect > CLUSTERED:
        yield series.finding(
            "warning",
            "bayesian_clustered_trips",
            f"a trip's hauls are correlated: the variance by trips is {series.design_effect:.1f} times that "
            "by hauls. This model takes a cell's hauls to be independent, so its intervals may be too "
            "narrow. Compare with `method: recommended`, or with `method: ratio` and `clusters: trip`.",
        )


def _years_without_a_dataset(series: CountSeries) -> Iterator[Finding]:
    dataset = series.settings.dataset
    years = [year for year in series.fleet_rows["year"].unique() if dataset and not dataset.fleet_level(year)]
    if years:
        yield series.analysis_finding(
            "error",
            "bayesian_year_without_dataset",
            f"the fleet fished in {spans(years)}, which `dataset.fleet` gives to no dataset. Extend its "
            "ranges.",
        )


def _levels_without_hauls(series: CountSeries) -> Iterator[Finding]:
    observed, fished = set(series.hauls["levels"]), set(series.fleet_rows["levels"])
    for place, factor in enumerate(series.settings.cell_factors):
        for level in sorted({each[place] for each in fished} - {each[place] for each in observed} - {None}):
            if factor in series.settings.strata:
                yield series.analysis_finding(
                    "warning",
                    "bayesian_unobserved_level",
                    f"the fleet fished in {factor} '{level}', where no haul was ever observed, so the prior "
                    "decides that level's effect. Check its spelling, or group it with a like level.",
                )
            else:
                yield series.analysis_finding(
                    "error",
                    "bayesian_dataset_without_hauls",
                    f"the fleet fishes like {factor} '{level}', but this analysis has no haul of it. "
                    "Check `dataset.fleet`, `where` and `rate_years`.",
                )


def _unlinked_datasets(series: CountSeries) -> Iterator[Finding]:
    """Datasets are linked by sharing a year and stratum, directly or through others."""
    together = defaultdict(set)
    for year, levels in set(zip(series.hauls["year"], series.hauls["levels"], strict=True)):
        together[year, levels[:-1]].add(levels[-1])
    groups: list[set[str]] = []
    for datasets in together.values():
        linked = datasets.union(*(group for group in groups if group & datasets))
        groups = [group for group in groups if not group & linked] + [linked]
    if len(groups) > 1:
        names = sorted(" or ".join(f"'{name}'" for name in sorted(group)) for group in groups)
        yield series.analysis_finding(
            "warning",
            "bayesian_unlinked_dataset",
            f"dataset {names[0]} shares no cell (a year and stratum) with {', nor with '.join(names[1:])}. "
            "The priors and the model's form, not hauls side by side, then tell a dataset's effect from a "
            "year's or a stratum's. Use `where` to leave out any dataset that the fleet does not fish like. "
            "Coarser `strata` link datasets that share a year, but only if the strata's rates are alike.",
        )


def about_sampling(series: CountSeries, fit: Fit, judged: pd.DataFrame, which: str) -> Iterator[Finding]:
    """`judged` has the rows that must converge, and `which` names the fit. A refit puts no year in doubt."""
    short = judged[~judged["converged"]]
    if not np.isfinite(judged["sd"]).all():
        yield series.finding(
            "error",
            "bayesian_overflow",
            f"{which} drew totals too large to compute with, because a very wide prior is all that bounds "
            "some year or level. Priors are on the log scale, where an `sd` of 3 is already vague: narrow "
            "them.",
        )
    elif not short.empty:
        where = f"in {spans(short['year'])}" if "year" in short else "in its parameters"
        yield series.finding(
            "warning",
            "bayesian_not_converged",
            f"{which} had not converged {where} at the limit of {fit.draws.totals.shape[1]:,} draws per "
            f"chain. R-hat reaches {short['rhat'].max():.3f} and effective draws fall to "
            f"{short[['ess', 'ess_tail']].min(axis=None):,.0f}, where the rule is {HIGHEST_RHAT} and "
            f"{LEAST_ESS:,}. Do not rely on those numbers: raise `max_draws`. Narrower priors "
            "help too, but they change the answer, so narrow only those that you can justify.",
            short.get("year", ()) if which == MAIN_FIT else (),
        )
    if fit.divergences:
        yield series.finding(
            "warning",
            "bayesian_divergences",
            f"{which} diverged in {fit.divergences:,} of {fit.draws.diverged.size:,} draws, even with "
            "shorter steps, so its intervals may be too narrow. Narrow the priors as far as you can justify, "
            "`local_precision` first, or use `method: recommended`.",
        )


def about_the_priors(
    series: CountSeries, annual: pd.DataFrame, parameters: pd.DataFrame
) -> Iterator[Finding]:
    decided = annual[annual["prior_weight"] > PRIOR_DECIDES]
    if not decided.empty:
        yield series.finding(
            "warning",
            "bayesian_prior_decides",
            f"the prior, not the data, decides the estimate of {spans(decided['year'])}: there were too few "
            "hauls, or none. Quote the interval rather than the median, and see `prior_weight` in "
            "bayesian_bycatch.",
            decided["year"],
        )
    size = parameters.set_index("parameter").loc["dispersion", "median"]
    lower, upper = series.settings.priors.dispersion_bounds
    if size < NEAR_LOWER_BOUND * lower < (lower + upper) / 2:
        yield series.finding(
            "warning",
            "bayesian_dispersion_bound",
            f"the catches are more dispersed than the prior allows (r is {size:.3g}, against a bound of "
            f"{lower:g}), so the intervals are too narrow. Reduce `priors.dispersion.lower`.",
        )
    elif size > upper - TOP_OF_RANGE * (upper - lower):
        yield series.finding(
            "note",
            "bayesian_dispersion_bound",
            f"the catches are less dispersed than the prior allows (r is {size:.3g}, against a bound of "
            f"{upper:g}), so the intervals are wider than they need be. Raise `priors.dispersion.upper`.",
        )


def about_the_checks(series: CountSeries, checks: pd.DataFrame) -> Iterator[Finding]:
    wording = {"share_empty": "share of empty hauls", "largest_catch": "largest catch"}
    for check in checks[~checks["passed"]].to_dict("records"):
        among = "" if pd.isna(check["dataset"]) else f" in dataset '{check['dataset']}'"
        yield series.finding(
            "warning",
            "bayesian_predictive_check",
            f"the {wording[check['statistic']]}{among} is {check['observed']:.4g}, where the fitted model "
            f"expects {check['q025']:.4g} to {check['q975']:.4g}. Look for a misrecorded haul or a missing "
            "factor, and compare with `method: recommended`.",
        )


def about_a_refit(series: CountSeries, changes: pd.DataFrame) -> Iterator[Finding]:
    moved = changes[changes["is_sensitive"]]
    if moved.empty:
        return
    most = moved.loc[np.log1p(moved["relative_change"]).abs().idxmax()]
    effect = (
        f"the estimate moves in {spans(moved['year'])} ({most['relative_change']:+.0%} in {most['year']}). "
        "See bayesian_sensitivity, and"
    )
    if most["kind"] == "priors":
        message = (
            f"the prior, not the data alone, decides the answer. Under the priors '{most['scenario']}', "
            f"{effect} report that range or justify the priors."
        )
        yield series.finding("warning", "bayesian_prior_sensitivity", message, moved["year"])
    else:
        message = f"in the refit {most['scenario']}, {effect} look for a change of method in the last years."
        yield series.finding("warning", "bayesian_last_years", message)
