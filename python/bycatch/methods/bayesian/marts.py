"""The rows that a fit gives each mart."""

import numpy as np
import pandas as pd

from bycatch.methods.bayesian import priors as bayesian_priors
from bycatch.methods.bayesian.series import CountSeries
from bycatch.stats.bayesian import predictive
from bycatch.stats.bayesian.diagnostics import QUANTILES, pool, summarise
from bycatch.stats.bayesian.fit import Fit
from bycatch.stats.draws import Drawn
from bycatch.stats.draws import summarise as summarise_totals
from bycatch.totals.draws import RequestedTotals

# A refit matters when it moves a median by this factor, and by more than the sampler's own noise could.
SENSITIVE_RATIO = 1.25
MC_ERRORS = 3
# A predictive check fails outside the replicates' central 99%: a fit has several checks.
CHECK_LEVEL = 0.01


def annual(series: CountSeries, fit: Fit) -> pd.DataFrame:
    """One row for each year in which the fleet fished."""
    years = np.unique(series.fleet.years)
    summary = summarise(fit.draws.totals[:, :, years])
    columns = {"year": np.array(series.years)[years], **summary, "prior_weight": fit.prior_weights[years]}
    columns |= summarise_totals(Drawn(pool(fit.draws.totals).T[years]))
    return pd.DataFrame(columns).assign(**_record(series, fit))


def strata(series: CountSeries, fit: Fit) -> pd.DataFrame:
    rates, bycatch = (summarise_totals(Drawn(pool(each).T)) for each in (fit.draws.rates, fit.draws.bycatch))
    has_hauls = fit.model.numbers_of(series.fleet.cells) >= 0
    return series.fleet_strata[["year", "stratum_id"]].assign(
        rate=rates["estimate"],
        rate_se=rates["se"],
        rate_lower=rates["ci_lower"],
        rate_upper=rates["ci_upper"],
        rate_source=np.where(has_hauls, "model, with own hauls", "model, without own hauls"),
        estimate=bycatch["estimate"],
        se=bycatch["se"],
    )


def totals(series: CountSeries, fit: Fit, requested: RequestedTotals) -> dict[str, pd.DataFrame]:
    years = np.unique(series.fleet.years)
    rng = np.random.default_rng(series.settings.seed)
    by_level = requested.split(series.fleet_strata, pool(fit.draws.bycatch).T, rng)
    return requested.results(
        np.array(series.years)[years], Drawn(pool(fit.draws.totals).T[years]), Drawn(by_level)
    )


def parameters(series: CountSeries, fit: Fit) -> pd.DataFrame:
    priors = bayesian_priors.describe(series, fit.model.priors)
    return priors.assign(position=priors.index + 1, **summarise(fit.parameters), **_record(series, fit))


def draws(series: CountSeries, fit: Fit) -> pd.DataFrame:
    years = np.unique(series.fleet.years)
    totals = fit.draws.totals[:, :, years]
    chain, draw, year = np.indices(totals.shape).reshape(3, -1)
    calendar = np.array(series.years)[years[year]]
    return pd.DataFrame({"year": calendar, "chain": chain + 1, "draw": draw + 1, "total": totals.ravel()})


def checks(series: CountSeries, fit: Fit) -> pd.DataFrame:
    """Each statistic over all hauls, where `dataset` is None, and over each dataset's."""
    hauls, cells = fit.model.hauls, fit.model.cells
    subsets: dict[str | None, np.ndarray] = {None: np.full(len(cells), True)}
    if series.settings.dataset:
        datasets = series.factor_levels[series.settings.dataset.factor]
        subsets |= {datasets[number]: cells[:, -1] == number for number in np.unique(cells[:, -1])}
    real, simulated = predictive.observed_cells(hauls), pool(fit.draws.replicates)
    rows = []
    for dataset, chosen in subsets.items():
        values = (predictive.statistics(hauls, summary, chosen) for summary in (real, simulated))
        for name, observed, replicates in zip(predictive.STATISTICS, *values, strict=True):
            p_value = predictive.tail_probability(observed, replicates)
            rows.append((dataset, name, observed, *np.quantile(replicates, QUANTILES), p_value))
    frame = pd.DataFrame(
        rows, columns=["dataset", "statistic", "observed", "q025", "median", "q975", "p_value"]
    )
    return frame.assign(replicates=len(simulated), passed=frame["p_value"] >= CHECK_LEVEL)


def sensitivity(base: pd.DataFrame, refit: pd.DataFrame, kind: str, scenario: str) -> pd.DataFrame:
    """A refit's annual rows, and how far each is from the main fit's."""
    before = base.set_index("year").loc[refit["year"]].reset_index()
    ratio = refit["median"] / before["median"].where(before["median"] > 0)
    noise = np.hypot(*(rows["median_mc_error"] / rows["median"] for rows in (before, refit)))
    return refit.assign(
        kind=kind,
        scenario=scenario,
        base_median=before["median"],
        relative_change=ratio - 1,
        change_mc_error=ratio * noise,
        is_sensitive=np.abs(np.log(ratio)) > np.maximum(np.log(SENSITIVE_RATIO), MC_ERRORS * noise),
    )


def _record(series: CountSeries, fit: Fit) -> dict[str, object]:
    """The settings that, with the inputs, repeat the fit."""
    chains, draws = fit.draws.diverged.shape
    return {
        "grand_mean": series.settings.grand_mean,
        "priors": bayesian_priors.as_text(series, fit.model.priors),
        "seed": series.settings.seed,
        "chains": chains,
        "warmup": fit.warmup,
        "draws": draws,
        "divergences": fit.divergences,
    }
