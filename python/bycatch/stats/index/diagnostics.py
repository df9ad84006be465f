"""The diagnostics of a fitted index: residuals, fitted proportions and each factor's influence."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
from scipy.special import bdtr, chdtrc, expit, fdtrc, ndtr, ndtri

from bycatch.stats.arrays import Floats, Integers, sum_by
from bycatch.stats.index.cells import YEAR, Cells, Frequencies
from bycatch.stats.index.part_models import IndexPart, PartFit
from bycatch.stats.index.standardise import Index, combine
from bycatch.stats.latent.failure import NoFit

SEED = 1992
MOST_QQ_POINTS = 101
PROBABILITY_BINS = 10
QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
RANDOM_STEP = "random interactions"


def normal_residuals(part: IndexPart, fit: PartFit, responses: Frequencies) -> Frequencies:
    """Each haul's response less its fitted value, in residual standard deviations."""
    if not fit.residual_variance > 0:
        return Frequencies(responses.cell[:0], responses.value[:0], responses.count[:0])
    fitted = np.full(len(part.used), np.nan)
    fitted[part.used] = fit.predictor
    residuals = (responses.value - fitted[responses.cell]) / np.sqrt(fit.residual_variance)
    return Frequencies(responses.cell, residuals, responses.count)


def quantile_residuals(cells: Cells, fit: PartFit) -> Frequencies:
    """Randomised quantile residuals (Dunn and Smyth 1996) of each cell's number of positive hauls.

    They are standard normal if the model holds. A spread above 1 shows that hauls are not independent,
    which residuals of single hauls could not. Separated cells are fitted exactly and have none.
    """
    fitted = np.flatnonzero(np.isfinite(fit.predictor))
    hauls, positives = cells.hauls[fitted].astype(int), cells.positives[fitted]
    chance = expit(fit.predictor[fitted])
    below = np.where(positives > 0, bdtr(np.maximum(positives - 1, 0), hauls, chance), 0)
    uniform = np.random.default_rng(SEED).uniform(size=len(fitted))
    probability = below + uniform * (bdtr(positives, hauls, chance) - below)
    return Frequencies(fitted, ndtri(np.clip(probability, 1e-15, 1 - 1e-15)), np.ones(len(fitted)))


def overdispersion(cells: Cells, fit: PartFit) -> tuple[float, float]:
    """How many times more the cells vary about the fit than independent hauls would, and the chance of that.

    For the normal part this is the lack-of-fit F test. Random effects are not charged their degrees of
    freedom, so for a mixed fit it errs towards 1.
    """
    if fit.part == "proportion":
        residuals = quantile_residuals(cells, fit).value
        if fit.design is None or len(residuals) <= fit.design.rank:
            return np.nan, np.nan
        # Randomising adds a variance of its own that no coefficient absorbs, so every cell counts.
        return float(np.mean(residuals**2)), float(chdtrc(len(residuals), residuals @ residuals))
    count = int(np.count_nonzero(cells.responses))
    between, within, squares = count - fit.rank, fit.hauls - count, cells.squares.sum()
    if min(between, within) < 1 or not 0 < squares < fit.deviance:
        return np.nan, np.nan
    ratio = (fit.deviance - squares) / between / (squares / within)
    return ratio, float(fdtrc(between, within, ratio))


def summarise(residuals: Frequencies, group_of_cell: Integers) -> tuple[Integers, dict[str, Floats]]:
    """The groups that have residuals, and their number, mean, SD and (interpolated) quantiles in each."""
    groups, group = np.unique(group_of_cell[residuals.cell], return_inverse=True)
    count = sum_by(group, residuals.count)
    mean = np.bincount(group, residuals.count * residuals.value) / count
    squares = np.bincount(group, residuals.count * (residuals.value - mean[group]) ** 2)
    summary = {
        "residuals": count,
        "mean": mean,
        "sd": np.sqrt(squares / np.where(count > 1, count - 1, np.nan)),
    }
    order = np.lexsort([residuals.value, group])
    values, last_ranks = residuals.value[order], np.cumsum(residuals.count[order])
    for name, probability in QUANTILES.items():
        rank = np.cumsum(count) - (count - 1) * (1 - probability)
        low, high = (values[np.searchsorted(last_ranks, whole(rank))] for whole in (np.floor, np.ceil))
        summary[name] = low + (rank % 1) * (high - low)
    return groups, summary


def qq_points(residuals: Frequencies) -> dict[str, Floats]:
    """Ordered residuals against normal scores. A large sample is thinned evenly, and keeps both extremes."""
    total = residuals.count.sum()
    if total <= MOST_QQ_POINTS:
        ranks = np.arange(1.0, total + 1)
    else:
        scores = np.linspace(-1, 1, MOST_QQ_POINTS) * ndtri(1 - 0.5 / total)
        ranks = np.unique(np.round(ndtr(scores) * total + 0.5))
    order = np.argsort(residuals.value)
    observed = residuals.value[order][np.searchsorted(np.cumsum(residuals.count[order]), ranks)]
    probability = (ranks - 0.5) / total
    return {"probability": probability, "theoretical": ndtri(probability), "observed": observed}


def probability_bins(cells: Cells, fit: PartFit) -> Integers:
    """Each cell's tenth of the hauls, in order of fitted probability. Equal probabilities stay together."""
    _, distinct = np.unique(expit(fit.predictor).round(9), return_inverse=True)
    hauls = np.bincount(distinct, cells.hauls)
    middle = (np.cumsum(hauls) - hauls / 2) / hauls.sum()
    return (middle * PROBABILITY_BINS).astype(np.intp)[distinct]


def proportions(cells: Cells, fit: PartFit, group_of_cell: Integers) -> tuple[Integers, dict[str, Floats]]:
    """The groups, and the observed and fitted share of positive hauls in each."""
    groups, group = np.unique(group_of_cell, return_inverse=True)
    hauls, positives, expected = (
        sum_by(group, values) for values in (cells.hauls, cells.positives, cells.hauls * expit(fit.predictor))
    )
    shares = {"observed": positives / hauls, "fitted": expected / hauls}
    return groups, {"observed_hauls": hauls, "positive_hauls": positives, **shares}


def steps(cells: Cells, index: Index, constant: float | None) -> Iterator[tuple[str, Floats]]:
    """The index from year alone, and again as each factor joins the parts that use it.

    This is the step plot of Bentley et al. (2012). The last step is the index itself.
    """
    chosen = [[term for term in each.terms if term != YEAR] for each in index.selections.values()]
    order = [YEAR, *dict.fromkeys(term for terms in zip_longest(*chosen) for term in terms if term)]
    for count, term in enumerate(order, start=1):
        try:
            fits = {
                name: selection.part.fit([each for each in selection.terms if each in order[:count]])
                for name, selection in index.selections.items()
            }
        except NoFit:
            yield term, np.full_like(index.yearly.estimate, np.nan)
        else:
            yield term, combine(cells, fits, constant).estimate
    if any(selection.random for selection in index.selections.values()):
        yield RANDOM_STEP, index.yearly.estimate


def influence(estimates: Floats) -> tuple[Floats, Floats]:
    """Each step's index over its mean, and the step before's over that. There is a row for each step.

    Every mean is over the years that all steps have, so that a year which drops out does not shift the rest.

    >>> influence(np.array([[1, 3, 9], [4, 4, np.nan]]))[1]
    array([[nan, nan, nan],
           [0.5, 1.5, nan]])
    """
    in_every_step = ~np.isnan(estimates).any(axis=0)
    mean = estimates[:, in_every_step].sum(axis=1, keepdims=True) / max(in_every_step.sum(), 1)
    scaled = estimates / np.where(mean > 0, mean, np.nan)
    before = np.vstack([np.full_like(scaled[0], np.nan), scaled[:-1]])
    return scaled, before / np.where(scaled > 0, scaled, np.nan)
