"""Turns the tables of clusters, and of shares of unidentified catch, into matrices."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from bycatch.methods.design.frames import CELL, no_rows, rows_of
from bycatch.stats.design.linearisation import Clusters, row_squares, share_errors, sparse

SUMS = ["x", "y", "log_sum", "log_squares"]
PRODUCTS = [f"{min(one, other)}_times_{max(one, other)}" for one in SUMS for other in SUMS]
CLUSTER, SHARE = ["series", "cluster_id"], ["series", "share_id"]


class Shares(NamedTuple):
    # Each series and share_id, with its SE.
    table: pd.DataFrame
    # Shares by listed clusters: each cluster's part in the share's error, and 1 if the share rests on it.
    errors: csr_array
    has_cluster: csr_array
    # Cells by shares: the Σy of the whole unidentified catch, and 1 if the cell has any.
    catch: csr_array
    in_cell: csr_array


def clusters_and_shares(
    cells: pd.DataFrame, rows: pd.DataFrame, sources: pd.DataFrame, shared: pd.DataFrame
) -> tuple[Clusters, Shares]:
    """The last three are the tables `cluster_cells`, `share_clusters` and `shared_cells`."""
    shares = sources[SHARE].drop_duplicates(ignore_index=True)
    share = rows_of(shares, sources, SHARE)
    # The error of a share from one cluster is a convention, and so is independent of all other errors.
    sources = sources.assign(
        cluster_id=sources.cluster_id.where(np.bincount(share)[share] > 1, sources.share_id)
    )
    listed = pd.concat([rows[CLUSTER], sources[CLUSTER]]) if len(sources) else rows[CLUSTER]
    listed = listed.dropna().drop_duplicates()

    places = share, rows_of(listed, sources, CLUSTER), (len(shares), len(listed))
    errors = sparse(
        share_errors(sources.own.to_numpy(float), sources.identified.to_numpy(float), share), *places
    )
    shared = shared.merge(cells[CELL].reset_index(names="cell"))
    in_cells = shared.cell.to_numpy(), rows_of(shares, shared, SHARE), (len(cells), len(shares))
    return _clusters(cells, rows, listed), Shares(
        table=shares.assign(se=np.sqrt(row_squares(errors))),
        errors=errors,
        has_cluster=sparse(1.0, *places),
        catch=sparse(shared.y.to_numpy(float), *in_cells),
        in_cell=sparse(1.0, *in_cells),
    )


def _clusters(cells: pd.DataFrame, rows: pd.DataFrame, listed: pd.DataFrame) -> Clusters:
    # A table that lists every cluster needs no sums of products.
    rest = rows[rows.cluster_id.isna()] if rows.cluster_id.hasnans else no_rows("clusters", *set(PRODUCTS))
    return Clusters.from_rows(
        (len(cells), len(listed)),
        rows_of(cells, rows, CELL),
        rows_of(listed, rows, CLUSTER),
        rows[SUMS].to_numpy(float, na_value=0),
        rest.clusters.to_numpy(float),
        rest[PRODUCTS].to_numpy(float, na_value=0).reshape(-1, len(SUMS), len(SUMS)),
    )
