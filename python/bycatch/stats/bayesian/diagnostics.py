"""Summaries of draws, with the convergence diagnostics of Vehtari et al. (2021) as ArviZ computes them."""

from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats

from bycatch.stats.arrays import Floats

HIGHEST_RHAT = 1.01
LEAST_ESS = 1000
QUANTILES = (0.025, 0.5, 0.975)


class Convergence(NamedTuple):
    """One value for each quantity. A quantity that never varies has no diagnostics, and needs none."""

    rhat: Floats
    """Rank-normalised split R-hat."""
    ess: Floats
    """The bulk effective sample size."""
    ess_tail: Floats
    converged: np.ndarray


def convergence(draws: Floats) -> Convergence:
    """The diagnostics of draws that are arranged as chain × draw × quantity."""
    rhat, ess, ess_tail = np.full((3, draws.shape[2]), np.nan)
    finite = np.isfinite(draws).all(axis=(0, 1))
    constant = finite & (draws == draws[0, 0]).all(axis=(0, 1))
    for quantity in np.flatnonzero(finite & ~constant):
        chains = draws[:, :, quantity]
        rhat[quantity] = array_stats.rhat(chains, method="rank")
        ess[quantity] = array_stats.ess(chains, method="bulk")
        ess_tail[quantity] = array_stats.ess(chains, method="tail", prob=(0.05, 0.95))
    passes = (rhat <= HIGHEST_RHAT) & (np.minimum(ess, ess_tail) >= LEAST_ESS)
    return Convergence(rhat, ess, ess_tail, passes | constant)


def summarise(draws: Floats) -> dict[str, np.ndarray]:
    """Columns with one value for each quantity, from draws arranged as chain × draw × quantity."""
    pooled = pool(draws)
    q025, median, q975 = np.quantile(pooled, QUANTILES, axis=0)
    return {
        "mean": pooled.mean(axis=0),
        "sd": pooled.std(axis=0, ddof=1),
        "mc_error": _monte_carlo_errors(draws, "mean"),
        "median_mc_error": _monte_carlo_errors(draws, "median"),
        "q025": q025,
        "median": median,
        "q975": q975,
        **convergence(draws)._asdict(),
    }


def pool(draws: Floats) -> Floats:
    """All chains' draws, one after another."""
    return np.concatenate(list(draws))


def _monte_carlo_errors(draws: Floats, of: str) -> Floats:
    sds = [(chains, chains.std()) for chains in np.moveaxis(draws, 2, 0)]
    return np.array([array_stats.mcse(chains, method=of) if 0 < sd < np.inf else sd for chains, sd in sds])
