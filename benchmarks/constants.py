"""How far the recommended method's results depend on its constants: each is halved and doubled in turn.

Usage: python benchmarks/constants.py [FLEETS]

The fleets are simulated as in calibration.py, from other seeds. Every setting is fitted to the same samples.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from calibration import AREAS, PERCENTS, SPECIES, YEARS, draw_sample, miss, simulate_catch, simulate_hauls

from bycatch.stats.recommended import dispersion, effects, estimate, fit, predict, shocks
from bycatch.stats.recommended.inputs import EffortGrid, TripStrata

MODULES = (dispersion, effects, estimate, fit, predict, shocks)
FIRST_SEED = 101
Change = Callable[[Any, float], Any]
Case = tuple[str, int, EffortGrid, TripStrata, np.ndarray]


def whole(value: float, times: float) -> float:
    return value * times


def field(name: str) -> Change:
    return lambda prior, times: replace(prior, **{name: getattr(prior, name) * times})


def median(place: int) -> Change:
    return lambda prior, times: replace(
        prior, mean=prior.mean + np.log(times) * np.eye(len(prior.mean))[place]
    )


def log_sds(prior: Any, times: float) -> Any:
    return replace(prior, covariance=prior.covariance * times**2)


CONSTANTS: dict[str, dict[str, Change]] = {
    "SD of the level": {"LEVEL_SD": whole},
    "median SD of strata": {"EFFECT_SD_PRIOR": median(0)},
    "median SD of cells": {"EFFECT_SD_PRIOR": median(1)},
    "log SDs of those two priors": {"EFFECT_SD_PRIOR": log_sds},
    "median SD of the trend": {"DRIFT_SD": field("median")},
    "median SD of years": {"YEAR_SD": field("median")},
    "median chance of a shock": {"SHOCK_CHANCE": field("median")},
    "log SDs of those three priors": dict.fromkeys(["DRIFT_SD", "YEAR_SD", "SHOCK_CHANCE"], field("log_sd")),
    "SD of a shock": {"SHOCK_SD": whole},
    "median clump": {"DISPERSION_PRIOR": median(0)},
    "median odds of growth": {"DISPERSION_PRIOR": median(1)},
    "median odds of shared": {"DISPERSION_PRIOR": median(2)},
    "log SDs of the dispersion's priors": {"DISPERSION_PRIOR": log_sds},
    "further SD of growth": {"SHAPE_ERROR": whole},
    "kurtosis": {"KURTOSIS": whole},
    "weight of no inflation": {"STRATUM_PRIOR_WEIGHT": whole},
    "rounds": {"ROUNDS": lambda rounds, times: int(rounds * times)},
    "clumps off the lower bound": {"FEWER_CLUMPS": whole},
    "clumps on the upper bound": {"MORE_CLUMPS": whole},
    "hauls for a record, and least ceiling": dict.fromkeys(["HAULS_FOR_A_RECORD", "LEAST_CEILING"], whole),
    "the seed alone": {"SEED": lambda seed, times: int(seed * times)},
}


def simulate_cases(seed: int) -> Iterator[Case]:
    """One fleet, with one sample of its trips at each level of observer coverage."""
    rng, shape = np.random.default_rng(seed), (YEARS, AREAS)
    census = simulate_catch(simulate_hauls(rng), rng)
    census["cell"] = (census.year - census.year.min()) * AREAS + census.area
    effort = np.bincount(census.cell, census.hours, YEARS * AREAS).reshape(shape)
    fleet = EffortGrid(np.arange(YEARS), np.arange(AREAS)[:, None], effort, np.zeros(shape), np.zeros(YEARS))
    for percent in PERCENTS:
        hauls = draw_sample(census, percent, rng)
        sums = hauls.groupby(["cell", "trip"], as_index=False)[["hours", *SPECIES]].sum()
        for species in SPECIES:
            columns = (sums[name].to_numpy() for name in ("cell", "trip", "hours"))
            trips = TripStrata(
                shape, *columns, sums[species].to_numpy(float), len(hauls), hauls[species].max()
            )
            yield species, percent, fleet, trips, census.groupby("year")[species].sum().to_numpy()


def measure(cases: list[Case], changes: dict[str, Change], times: float) -> pd.DataFrame:
    """Coverage, root mean square error and interval score, by species and observer coverage."""
    with ExitStack() as patches:
        for name, change in changes.items():
            for module in [each for each in MODULES if hasattr(each, name)] or sys.exit(f"No {name}"):
                patches.enter_context(patch.object(module, name, change(getattr(module, name), times)))
        shocks.transition_matrices.cache_clear()
        rows = pd.DataFrame(
            (species, percent, true / truth.mean(), *np.array([y.estimate, y.lower, y.upper]) / truth.mean())
            for species, percent, fleet, trips, truth in cases
            for y, true in zip(estimate.estimate(fleet, trips).years, truth, strict=True)
        ).set_axis(["species", "percent", "truth", "estimate", "ci_lower", "ci_upper"], axis=1)
    rows = rows.assign(
        coverage=miss(rows) < 1e-9,
        error=(rows.estimate - rows.truth) ** 2,
        score=rows.ci_upper - rows.ci_lower + 40 * miss(rows),
    )
    means = rows.groupby(["species", "percent"])[["coverage", "error", "score"]].mean()
    return means.assign(error=np.sqrt(means.error))


def main(fleets: int) -> None:
    cases = [case for seed in range(fleets) for case in simulate_cases(FIRST_SEED + seed)]
    base = measure(cases, {}, 1)
    print(f"{len(cases) * YEARS} intervals, with a coverage of {base.coverage.mean():.3f}")
    for label, changes in CONSTANTS.items():
        for times in (0.5, 2):
            changed = measure(cases, changes, times)
            logs = np.log(changed[["error", "score"]] / base[["error", "score"]])
            error, score = np.expm1(logs.mean())
            most = logs.score.abs().idxmax()
            print(
                f"{label} × {times}: coverage {100 * (changed.coverage - base.coverage).mean():+.1f} points, "
                f"error {error:+.1%}, score {score:+.1%}, most in {most[0]} at {most[1]}%: "
                f"{np.expm1(logs.score[most]):+.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
