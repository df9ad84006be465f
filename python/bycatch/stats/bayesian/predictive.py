"""The posterior predictive check: do hauls simulated from the fit look like the real ones?"""

import numpy as np
from numpy.random import Generator

from bycatch.stats.arrays import Floats
from bycatch.stats.bayesian.model import HaulGroups

STATISTICS = ("share_empty", "largest_catch")
# numpy cannot draw a Poisson count with a mean much beyond this.
LARGEST_MEAN = 1e18


def observed_cells(hauls: HaulGroups) -> Floats:
    """Two rows: each cell's number of empty hauls, and its largest catch."""
    cell, cells = hauls.cell[hauls.positive_group], len(hauls.cell_hauls)
    largest = np.zeros(cells)
    np.maximum.at(largest, cell, hauls.positive_count)
    return np.array([hauls.cell_hauls - np.bincount(cell, hauls.positive_hauls, cells), largest])


def replicate_cells(hauls: HaulGroups, log_rates: Floats, size: float, rng: Generator) -> Floats:
    """The same as `observed_cells`, after every haul is fished again."""
    means = np.repeat(hauls.effort * hauls.at_groups(np.exp(log_rates)), hauls.hauls.astype(int))
    counts = rng.poisson(np.minimum(rng.gamma(size, means / size), LARGEST_MEAN))
    starts = (np.cumsum(hauls.cell_hauls) - hauls.cell_hauls).astype(int)
    return np.array([np.add.reduceat(counts == 0, starts), np.maximum.reduceat(counts, starts)], dtype=float)


def statistics(hauls: HaulGroups, cells: Floats, chosen: np.ndarray) -> Floats:
    """`STATISTICS` of the chosen cells, from one or a stack of those two-row summaries."""
    empty, largest = cells[..., 0, chosen], cells[..., 1, chosen]
    return np.array([empty.sum(axis=-1) / hauls.cell_hauls[chosen].sum(), largest.max(axis=-1)])


def tail_probability(observed: float, replicates: Floats) -> float:
    """Twice the smaller tail. Ties count in both tails, since the statistics are discrete."""
    tails = float(np.mean(replicates <= observed)), float(np.mean(replicates >= observed))
    return min(1, 2 * min(tails))
