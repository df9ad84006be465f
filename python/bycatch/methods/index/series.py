"""Turns the frames of one series into the arrays that its index is fitted to."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.index.cells import YEAR, Cells, ClusterCells, Frequencies, pooled_moments

CELL = ["year", "stratum_id"]
CLASS_SUMS = ["hauls", "mean_response", "ss_response"]


class IndexSums(NamedTuple):
    cells: Cells
    # Each cell's sum of catch rates, for the nominal CPUE.
    rate_sums: Floats
    responses: Frequencies
    by_cluster: ClusterCells | None


def sums_of(
    cells: pd.DataFrame,
    catch: pd.DataFrame,
    cluster_hauls: pd.DataFrame,
    positions: Mapping[str, int],
    constant: float | None,
) -> IndexSums:
    """`cells` have their stratum's `levels`, in which `positions` places each factor, counting from 1."""
    cells = cells.sort_values(CELL)
    numbers = cells[CELL].assign(cell=np.arange(len(cells)))
    catch = catch.merge(numbers).sort_values(["cell", "cluster_id", "response_class"])
    positive = catch[catch["response_class"].notna()]
    cell, hauls = positive["cell"].to_numpy(), cells["hauls"].to_numpy(float)

    labels = {YEAR: cells["year"].to_numpy(int)}
    labels |= {
        name: np.array([row[at - 1] for row in cells["levels"]], object) for name, at in positions.items()
    }
    coded = {name: pd.factorize(values, sort=True) for name, values in labels.items()}
    sums = Cells(
        {name: [str(level) for level in levels] for name, (_, levels) in coded.items()},
        {name: codes for name, (codes, _) in coded.items()},
        *_moments(positive, cell, hauls, constant),
    )
    return IndexSums(
        sums,
        sum_by(cell, positive["rate_sum"].to_numpy(float), len(cells)),
        _responses(positive, sums, constant),
        _by_cluster(cluster_hauls.merge(numbers), catch, constant) if len(cluster_hauls) else None,
    )


def _moments(
    positive: pd.DataFrame, group: np.ndarray, hauls: Floats, constant: float | None
) -> list[Floats]:
    """Each group's hauls and positive hauls, and the count, mean and sum of squares of its responses."""
    count, mean, squares = positive[CLASS_SUMS].to_numpy(float).T
    moments = pooled_moments(group, count, mean, squares, len(hauls))
    positives = moments[0]
    if constant is not None:
        zeros = hauls - positives, np.full(len(hauls), np.log(constant)), np.zeros(len(hauls))
        moments = pooled_moments(np.tile(np.arange(len(hauls)), 2), *np.hstack([moments, zeros]))
    return [hauls, positives, *moments]


def _responses(positive: pd.DataFrame, cells: Cells, constant: float | None) -> Frequencies:
    """The mean response of each class in each cell. With a constant, the hauls with no catch are a class."""
    classes = positive.groupby(["cell", "response_class"])
    count, mean, _ = pooled_moments(classes.ngroup().to_numpy(), *positive[CLASS_SUMS].to_numpy(float).T)
    zeros = cells.responses - cells.positives
    empty = np.flatnonzero(zeros)
    return Frequencies(
        np.append(classes["cell"].first(), empty),
        np.append(mean, np.full(len(empty), np.log(constant or 1))),
        np.append(count, zeros[empty]),
    )


def _by_cluster(cluster_hauls: pd.DataFrame, catch: pd.DataFrame, constant: float | None) -> ClusterCells:
    keys, is_unknown = ["cell", "cluster_id"], catch["response_class"].isna()
    hauls = cluster_hauls.groupby(keys)["hauls"].sum()
    hauls = hauls.sub(catch[is_unknown].groupby(keys)["hauls"].sum(), fill_value=0)
    known = hauls[hauls > 0].reset_index()
    positive = catch[~is_unknown].merge(known[keys].reset_index(names="row"))
    cluster, ids = pd.factorize(known["cluster_id"])
    moments = _moments(positive, positive["row"].to_numpy(), known["hauls"].to_numpy(float), constant)
    return ClusterCells(len(ids), cluster, known["cell"].to_numpy(), *moments)
