"""From SQL's sums to the cells and clusters of an index, by hand."""

import numpy as np
import pandas as pd
import pytest

from bycatch.methods.index.series import sums_of

NAN = np.nan
# In 2001, trip 7 has the responses 1 and 3 and an empty haul, and trip 8 a 3 and a haul of unknown catch.
# In 2002, trip 7 has an empty haul, and trip 9 only one of unknown catch.
CELLS = pd.DataFrame(
    {"year": [2002, 2001], "stratum_id": 1, "hauls": [1, 4], "levels": [[None, "north"]] * 2}
)
CLUSTER_HAULS = pd.DataFrame(
    {"year": [2001, 2001, 2002, 2002], "stratum_id": 1, "cluster_id": [7, 8, 7, 9], "hauls": [3, 2, 1, 1]}
)
CATCH = pd.DataFrame(
    [
        (2001, 8, 300, 20, 3),
        (2001, 7, 100, 2, 1),
        (2001, 7, 300, 20, 3),
        (2001, 8, *[NAN] * 3),
        (2002, 9, *[NAN] * 3),
    ],
    columns=["year", "cluster_id", "response_class", "rate_sum", "mean_response"],
).assign(stratum_id=1, hauls=1, ss_response=0)


def columns(sums):
    return np.array([sums.hauls, sums.positives, sums.responses, sums.mean, sums.squares]).T


@pytest.mark.parametrize(
    ("constant", "cells", "clusters", "responses"),
    [
        (
            None,
            [[4, 3, 3, 7 / 3, 8 / 3], [1, 0, 0, 0, 0]],
            [[3, 2, 2, 2, 2], [1, 1, 1, 3, 0], [1, 0, 0, 0, 0]],
            [[0, 1, 1], [0, 3, 2]],
        ),
        (
            np.exp(-1),
            [[4, 3, 4, 1.5, 11], [1, 0, 1, -1, 0]],
            [[3, 2, 3, 1, 8], [1, 1, 1, 3, 0], [1, 0, 1, -1, 0]],
            [[0, 1, 1], [0, 3, 2], [0, -1, 1], [1, -1, 1]],
        ),
    ],
)
def test_empty_hauls_respond_only_with_a_constant_and_unknown_ones_never(
    constant, cells, clusters, responses
):
    sums = sums_of(CELLS, CATCH, CLUSTER_HAULS, {"area": 2}, constant)
    assert sums.cells.levels == {"year": ["2001", "2002"], "area": ["north"]}
    assert sums.rate_sums == pytest.approx([42, 0])
    assert columns(sums.cells) == pytest.approx(np.array(cells))
    assert columns(sums.by_cluster) == pytest.approx(np.array(clusters))
    assert [list(sums.by_cluster.cell), list(sums.by_cluster.cluster)] == [[0, 0, 1], [0, 1, 0]]
    found = np.array([sums.responses.cell, sums.responses.value, sums.responses.count]).T
    assert found == pytest.approx(np.array(responses))


def test_a_series_with_no_catch_and_no_clusters():
    sums = sums_of(CELLS, CATCH[:0], CLUSTER_HAULS[:0], {}, None)
    assert columns(sums.cells).tolist() == [[4, 0, 0, 0, 0], [1, 0, 0, 0, 0]]
    assert sums.by_cluster is None
