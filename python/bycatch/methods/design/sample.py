"""The observed hauls of all analyses and series, and the rate of any group of their cells."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from bycatch.fitting import Tables
from bycatch.methods.design.clusters import SHARE, SUMS, Shares, clusters_and_shares
from bycatch.methods.design.frames import CELL, STRATUM, no_rows, numbered, rows_of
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
    """In its frames, `analysis`, `series` and `cell` are row numbers in `analyses`, `series` and `cells`."""

    def __init__(self, study: Study, tables: Tables) -> None:
        self.study, self.tables = study, tables
        analyses = sorted(study.analyses_of(BycatchAnalysis).items())
        self.analyses = pd.DataFrame([_settings(study, name, keys) for name, keys in analyses])
        self.series = self._of_analyses(tables["series"])[["analysis", "series_id", "species", "disposition"]]
        self.cells = self.read("cells").sort_values(CELL, ignore_index=True)
        self.sums = Sums(*(self.cells[field.name].to_numpy(float, na_value=0) for field in fields(Sums)))
        self.strata = self.read("strata")
        self.fleet = self.read("fleet_strata") if study.fleet else no_rows("fleet_hauls")
        self.clusters, self.shares = self._read_clusters()
        self._find_seen_shares()

    def read(self, table: str) -> pd.DataFrame:
        return self.indexed(self.tables[table])

    def indexed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of these analyses, with row numbers for `analysis` and for any `series_id`."""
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
        totals = (members @ self.clusters.totals)[rows]
        is_linear = self.setting("is_linear", analysis[rows])
        by_sum, per_x = np.zeros((len(rate), len(SUMS))), np.zeros(len(rate))
        rate[rows], by_sum[rows] = linearisation.linearise(is_linear, rate[rows], totals, count[rows])
        per_x[rows] = 1 / totals[:, 0]
        weights = self.clusters.weights(members, by_sum)
        slopes = csr_array(members @ self.shares.catch * per_x[:, None])
        variance[rows] = self.clusters.variance(weights)[rows]
        from_shares = slopes @ self.shares.errors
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

    def _read_clusters(self) -> tuple[Clusters, Shares]:
        """Most studies have no use for these tables, and so need not give them."""
        sources, shared = no_rows(*SHARE, "cluster_id", "own", "identified"), no_rows(*CELL, "share_id", "y")
        if self.analyses.shares.any():
            sources, shared = self.read("share_clusters"), self.read("shared_cells")
            shared["y"] = shared.by_catch.where(self.setting("is_ratio", shared.analysis), shared.by_rate)
        rows = (
            self.read("cluster_cells")
            if self.analyses.sums_clusters.any()
            else no_rows(*CELL, "cluster_id", *SUMS)
        )
        return clusters_and_shares(self.cells, rows, sources, shared)

    def _find_seen_shares(self) -> None:
        """`corrected_share` is f in the correction 1 − f. `watched_share` is the part seen of each haul."""
        cells, hauls = self.cells, self.sums.hauls
        seen, watched = np.zeros(len(cells)), np.full(len(cells), np.nan)
        is_in_part = np.zeros(len(cells), bool)
        # Hauls that were drawn with unequal chances earn no correction.
        if self.fleet.fleet_hauls.notna().any() and not self.study.hauls.weight:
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
        # Only the ratio's variance takes the finite population correction.
        "corrects_for_coverage": is_design and own.method == "ratio",
        "has_subtotals": bool(own.subtotals),
    }
