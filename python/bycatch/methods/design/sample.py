"""The observed hauls of all analyses and series, and the rate of any group of their cells."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from bycatch.fitting import Tables
from bycatch.methods.design.keys import DesignAnalysis
from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.design import linearisation
from bycatch.stats.design.coverage import finite_population_correction, seen_shares
from bycatch.stats.design.linearisation import Clusters, row_squares, sparse
from bycatch.stats.design.pooling import merge, take
from bycatch.stats.rates import ESTIMATORS, Sums
from bycatch.study.analysis_base import BycatchAnalysis
from bycatch.study.schema import Study
from bycatch.study.unidentified import shared_out_by

STRATUM = ["analysis", "year", "stratum_id"]
CELL = ["series", "year", "stratum_id"]
CLUSTER_SUMS = ["x", "y", "log_sum", "log_squares"]


@dataclass(frozen=True)
class Rates:
    """One element or row for each group of cells. A group with no effort has a rate of NaN."""

    sums: Sums
    rate: Floats
    # Before any correction, and as if the shares of unidentified catch were exact.
    variance: Floats
    clusters: Floats
    # The weights of the clusters' sums in the rate's error, and how far the rate moves with each share.
    weights: csr_array
    slopes: csr_array
    share_covariance: Floats
    share_variance: Floats


class Sample:
    """In its frames, `analysis` is a row of `analyses`, `series` one of `series`, and `cell` one of `cells`."""

    def __init__(self, study: Study, tables: Tables) -> None:
        self.study, self.tables = study, tables
        analyses = sorted(study.analyses_of(BycatchAnalysis).items())
        self.analyses = pd.DataFrame([_settings(study, name, keys) for name, keys in analyses])
        self.series = self._of_analyses(tables["series"])[["analysis", "series_id", "species", "disposition"]]
        self.cells = self.read("cells").sort_values(CELL, ignore_index=True)
        self.sums = Sums(*(self.cells[field.name].to_numpy(float, na_value=0) for field in fields(Sums)))
        self.strata = self.read("strata")
        self.fleet = self.read("fleet_strata") if study.fleet else None
        self._read_clusters()
        self._find_seen_shares()

    def read(self, table: str) -> pd.DataFrame:
        return self.indexed(self.tables[table])

    def indexed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of these analyses, with the number of their `analysis`, and of their `series` if they have one."""
        frame = self._of_analyses(frame)
        if "series_id" in frame:
            frame["series"] = rows_of(self.series, frame, ["analysis", "series_id"])
        return frame

    def setting(self, name: str, analysis: Any) -> np.ndarray:
        return self.analyses[name].to_numpy()[np.asarray(analysis)]

    def named(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with the `analysis` and `series_id` of the tables in place of its `series`."""
        series = self.series.assign(analysis=self.setting("analysis", self.series.analysis))
        keys = series[["analysis", "series_id"]].take(frame.series).set_axis(frame.index)
        return pd.concat([keys, frame.drop(columns="series")], axis=1)

    def rates(self, group: Integers, cell: Integers) -> Rates:
        """The rate of each group, numbered from 0. Each `cell` is in the `group` beside it."""
        sums = merge(take(self.sums, cell), group)
        analysis = np.zeros(len(sums.hauls), int)
        analysis[group] = self.cells.analysis.to_numpy()[cell]
        rate, variance = np.full((2, len(analysis)), np.nan)
        for method, estimator in ESTIMATORS.items():
            rows = (self.analyses.method == method).to_numpy()[analysis] & (sums.effort > 0)
            if rows.any():
                fitted = estimator(take(sums, rows))
                rate[rows], variance[rows] = fitted.rate, fitted.variance

        members = sparse(1.0, group, cell, (len(rate), len(self.cells)))
        count = self.clusters.count(members)
        rows = (count > 0) & (sums.effort > 0)
        x, y, logs, squares = (members @ self.clusters.totals)[rows].T
        is_linear = self.setting("is_linear", analysis[rows])
        rate[rows] = np.where(is_linear, y / x, rate[rows])
        gradient = np.where(
            is_linear[:, None],
            np.pad(linearisation.ratio_gradient(x, y), [(0, 0), (0, 2)]),
            linearisation.delta_lognormal_gradient(rate[rows], x, y, logs, squares),
        )
        by_sum, per_x = np.zeros((len(rate), len(CLUSTER_SUMS))), np.zeros((len(rate), 1))
        by_sum[rows], per_x[rows, 0] = (
            linearisation.error_weights(gradient, rate[rows], x, count[rows]),
            1 / x,
        )
        weights, slopes = self.clusters.weights(members, by_sum), csr_array(members @ self.shared * per_x)
        variance[rows] = self.clusters.variance(weights)[rows]
        from_shares = slopes @ self.share_errors
        covariance = (weights @ self.clusters.listed * from_shares).sum(axis=1)
        return Rates(sums, rate, variance, count, weights, slopes, covariance, row_squares(from_shares))

    def cell_rates(self) -> pd.DataFrame:
        """The cells, each with the rate of its own hauls."""
        rates = self.rates(*np.tile(np.arange(len(self.cells)), (2, 1)))
        correction = finite_population_correction(self.sums.hauls, self.cells.corrected_share.to_numpy())
        se = linearisation.se_with_shares(
            rates.variance, correction, rates.share_covariance, rates.share_variance
        )
        return self.cells.assign(rate=rates.rate, rate_se=se, clusters=rates.clusters)

    def _of_analyses(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.assign(analysis=pd.Index(self.analyses.analysis).get_indexer(pd.Index(frame.analysis)))
        return frame[frame.analysis >= 0].reset_index(drop=True)

    def _read_if(self, setting: str, table: str, columns: list[str]) -> pd.DataFrame:
        """Most studies have no use for the table, and so need not give it."""
        if self.analyses[setting].any():
            return self.read(table)
        return pd.DataFrame(np.zeros((0, len(columns)), int), columns=columns)

    def _read_clusters(self) -> None:
        rows = self._read_if("sums_clusters", "cluster_cells", [*CELL, "cluster_id", *CLUSTER_SUMS])
        self.cluster_cells = rows = rows.assign(cell=rows_of(self.cells, rows, CELL))
        sources = self._read_if(
            "shares", "share_clusters", ["series", "share_id", "cluster_id", "own", "identified"]
        )
        self.shares = sources[["series", "share_id"]].drop_duplicates(ignore_index=True)
        share = rows_of(self.shares, sources, ["series", "share_id"])
        # The error of a share from one cluster is a convention, and so is independent of that cluster's others.
        sources["cluster_id"] = sources.cluster_id.where(np.bincount(share)[share] > 1, sources.share_id)
        ids = ["series", "cluster_id"]
        listed = (
            pd.concat([each[ids] for each in (rows, sources) if len(each)] or [rows[ids]])
            .dropna()
            .drop_duplicates()
        )

        columns = [
            "clusters",
            *(f"{min(a, b)}_times_{max(a, b)}" for a in CLUSTER_SUMS for b in CLUSTER_SUMS),
        ]
        merged = rows[rows.cluster_id.isna()]
        unlisted = merged[columns].to_numpy(float, na_value=0) if len(merged) else np.zeros((0, len(columns)))
        self.clusters = Clusters.from_rows(
            (len(self.cells), len(listed)),
            rows.cell.to_numpy(),
            rows_of(listed, rows, ids),
            rows[CLUSTER_SUMS].to_numpy(float, na_value=0),
            unlisted[:, 0],
            unlisted[:, 1:].reshape(-1, len(CLUSTER_SUMS), len(CLUSTER_SUMS)),
        )
        errors = linearisation.share_errors(
            sources.own.to_numpy(float), sources.identified.to_numpy(float), share
        )
        places = (share, rows_of(listed, sources, ids), (len(self.shares), len(listed)))
        self.share_errors, self.share_clusters = sparse(errors, *places), sparse(1.0, *places)
        self.shares["se"] = np.sqrt(row_squares(self.share_errors))

        shared = self._read_if(
            "shares", "shared_cells", ["analysis", *CELL, "share_id", "by_catch", "by_rate"]
        ).merge(self.cells[CELL])
        places = (
            rows_of(self.cells, shared, CELL),
            rows_of(self.shares, shared, ["series", "share_id"]),
            (len(self.cells), len(self.shares)),
        )
        y = np.where(self.setting("is_ratio", shared.analysis), shared.by_catch, shared.by_rate)
        self.shared, self.has_shares = sparse(y, *places), sparse(1.0, *places)

    def _find_seen_shares(self) -> None:
        cells, hauls = self.cells, self.sums.hauls
        seen, watched = np.zeros(len(cells)), np.full(len(cells), np.nan)
        is_in_part = np.zeros(len(cells), bool)
        # Hauls that were drawn with unequal chances earn no correction.
        if self.fleet is not None and self.fleet.fleet_hauls.notna().any() and not self.study.hauls.weight:
            fleet = cells[STRATUM].merge(self.fleet, how="left")
            fished, effort = fleet[["fleet_hauls", "fleet_effort"]].to_numpy(float, na_value=np.nan).T
            # Nor do more hauls than were fished, which is a mistake.
            rows = (hauls <= fished) & (effort > 0) & (self.sums.effort > 0)
            if self.study.raises_amounts:
                # A raised catch has an error of its own, which observing every haul would not remove.
                rows &= rows_of(self.read("subsampled_strata"), cells, STRATUM) < 0
            series, year = cells.series.to_numpy(), numbered(cells, ["series", "year"])
            seen[rows], is_in_part[rows] = seen_shares(
                take(self.sums, rows), fished[rows], effort[rows], series[rows], year[rows]
            )
            watched[rows] = seen[rows] / (hauls[rows] / fished[rows])
        corrects = self.setting("corrects_for_coverage", cells.analysis)
        self.cells = cells.assign(
            watched_share=watched, corrected_share=seen * corrects, is_watched_in_part=is_in_part & corrects
        )


def numbered(frame: pd.DataFrame, keys: list[str]) -> Integers:
    """The number of each row's group, from 0, in the order of the keys."""
    return frame.groupby(keys, dropna=False).ngroup().to_numpy(int)


def rows_of(table: pd.DataFrame, frame: pd.DataFrame, keys: list[str]) -> Integers:
    """For each row of `frame`, the row of `table` that has the same keys, or −1."""
    if table.empty or frame.empty:
        return np.full(len(frame), -1)
    found = frame[keys].merge(table[keys].assign(row=np.arange(len(table))), how="left")
    return found.row.to_numpy(int, na_value=-1)


def _settings(study: Study, name: str, keys: BycatchAnalysis) -> dict[str, Any]:
    """The cells of an analysis by another method are given the ratio."""
    is_design = isinstance(keys, DesignAnalysis)
    own = keys if isinstance(keys, DesignAnalysis) else DesignAnalysis(method="ratio")
    shares = bool(shared_out_by(study, keys))
    return {
        "analysis": name,
        "is_design": is_design,
        "method": own.method,
        "is_ratio": own.method == "ratio",
        "is_linear": own.method in ("ratio", "mean"),
        "years": own.years,
        "is_averaged": own.years == "averaged",
        "interval": own.interval,
        "min_hauls": own.borrow.min_hauls if own.borrow else 1,
        "borrows": own.borrow is not None,
        "has_clusters": own.clusters != "haul",
        "shares": shares,
        # Hauls that have weights or give shares are summed as clusters of one.
        "sums_clusters": own.clusters != "haul" or shares or study.hauls.weight is not None,
        "corrects_for_coverage": is_design and own.corrects_for_coverage,
        "has_subtotals": bool(own.subtotals),
    }
