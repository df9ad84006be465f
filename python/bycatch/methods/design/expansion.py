"""Raises the pools' rates to the fleet's effort, and adds up any strata and years."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from bycatch.methods.design.frames import CELL, numbered, rows_of
from bycatch.methods.design.pools import choose_pools
from bycatch.methods.design.sample import Sample
from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.design import totals
from bycatch.stats.design.coverage import finite_population_correction
from bycatch.stats.design.linearisation import (
    Clusters,
    error_weights,
    ratio_gradient,
    row_squares,
    se_with_shares,
    sparse,
)
from bycatch.stats.design.pooling import haul_sums, mean_of_years


class Expansion:
    """`strata` has a row for each series and a stratum of the fleet that has a rate.

    A pool that is averaged over years has a `part` for each year. Any other pool is one part.
    """

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        strata, members, self.contents = choose_pools(sample)
        members = members.assign(part=members.year * sample.setting("is_averaged", members.analysis))
        self.members = members = members.assign(part=numbered(members, ["pool", "part"]))
        self.parts = rates = sample.rates(members.part.to_numpy(), members.cell.to_numpy())
        self.pool_of_part = np.zeros(len(rates.rate), int)
        self.pool_of_part[members.part] = members.pool

        rated = np.flatnonzero(rates.sums.effort > 0)
        pool_of_rate, pool = self.pool_of_part[rated], strata.pool.to_numpy()
        # An averaged pool needs only its parts' rates. Any other pool is one part, and takes all from it.
        self._part = part = rated[np.unique(pool_of_rate, return_index=True)[1]]
        self._analysis = np.zeros(len(part), int)
        self._analysis[pool] = strata.analysis
        rate, between_years = mean_of_years(rates.rate[rated], pool_of_rate)
        variance = np.where(
            sample.setting("is_averaged", self._analysis), between_years, rates.variance[part]
        )

        # Only a stratum's own hauls are a sample of its fishing.
        own = np.where(strata.rate_source == "own", rows_of(sample.cells, strata, CELL), -1)
        seen = np.where(own >= 0, sample.cells.corrected_share.to_numpy()[own], 0)
        correction = finite_population_correction(strata.rate_hauls.to_numpy(), seen)
        rate_se = se_with_shares(
            variance[pool], correction, rates.share_covariance[part][pool], rates.share_variance[part][pool]
        )
        effort, effort_se, cv = strata[["fleet_effort", "fleet_effort_se", "multiplier_cv"]].to_numpy(float).T
        self.strata = strata.assign(
            rate=rate[pool],
            rate_se=rate_se,
            se_given_shares=np.sqrt(variance[pool] * correction),
            estimate=rate[pool] * effort,
            se=totals.stratum_se(rate[pool], rate_se, effort, effort_se, cv),
            parts=np.bincount(pool_of_rate)[pool],
            clusters=rates.clusters[part][pool],
            corrected_share=seen,
            is_watched_in_part=(own >= 0) & sample.cells.is_watched_in_part.to_numpy()[own],
        )

    def add_up(self, terms: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
        """The total of each series and `keys`: its estimate, and all that its bounds need.

        `terms` has the `effort` and `effort_se` that a total takes from each `stratum`, a row of `strata`.
        """
        stratum, effort, effort_se = (terms[name].to_numpy() for name in ("stratum", "effort", "effort_se"))
        rate, rate_se, own_se, cv, year, pool = (
            self.strata[name].to_numpy()[stratum]
            for name in ("rate", "rate_se", "se_given_shares", "multiplier_cv", "year", "pool")
        )
        terms = terms[keys].assign(series=self.strata.series.to_numpy()[stratum])
        total = numbered(terms, ["series", *keys])
        found = terms.take(np.unique(total, return_index=True)[1]).reset_index(drop=True)
        shape = (len(found), len(self._part))
        of_rates, degrees_of_freedom = self._rate_errors(
            *(sparse(values, total, pool, shape) for values in (effort * own_se, effort, 1.0))
        )
        of_effort = totals.effort_variance(effort_se * rate, effort * rate * cv, total, year)
        analysis = self.sample.series.analysis.to_numpy()[found.series]
        has_clusters = self.sample.setting("has_clusters", analysis)
        return found.assign(
            interval=self.sample.setting("interval", analysis),
            estimate=sum_by(total, effort * rate),
            variance=of_rates + of_effort,
            summed_se=sum_by(total, totals.stratum_se(rate, rate_se, effort, effort_se, cv)),
            degrees_of_freedom=np.where(
                has_clusters, totals.with_known_variance(degrees_of_freedom, of_rates, of_effort), np.nan
            ),
        )

    def largest_hauls(self) -> pd.DataFrame:
        """The `share` of each year's estimate that comes from the largest haul of each of its pools.

        A haul's part of its pool's rate is taken to be in proportion to its weighted catch, or to its rate.
        """
        sample, cells = self.sample, self.sample.cells
        if sample.study.hauls.weight:
            rows = sample.read("cluster_cells")
            rows = rows[["y", "most_y", "most_y_haul"]].assign(cell=rows_of(cells, rows, CELL))
        else:
            by_catch = cells[["catch", "most_catch", "most_catch_haul"]].to_numpy(float, na_value=0)
            by_rate = cells[["mean_rate", "most_rate", "most_rate_haul"]].to_numpy(float, na_value=0).copy()
            by_rate[:, 0] *= sample.sums.positive_hauls
            chosen = np.where(sample.setting("is_ratio", cells.analysis)[:, None], by_catch, by_rate)
            rows = pd.DataFrame(chosen, columns=["y", "most_y", "most_y_haul"]).reset_index(names="cell")
        rows = self.members[["pool", "part", "cell"]].merge(rows[rows.y > 0])
        parts = rows.groupby("part")
        largest = rows.loc[parts.most_y.idxmax()]
        largest["rate"] = self.parts.rate[largest.part] * largest.most_y / parts.y.sum().to_numpy()
        strata = self.strata[["series", "year", "pool", "fleet_effort", "parts"]]
        strata = strata.assign(total=self.strata.groupby(["series", "year"]).estimate.transform("sum"))
        hauls = strata[strata.total > 0].merge(largest)
        hauls["share"] = hauls.fleet_effort * hauls.rate / hauls.parts / hauls.total
        hauls["haul_number"] = hauls.most_y_haul.astype(int)
        return hauls.groupby(["series", "year", "haul_number"], as_index=False)[["share"]].sum()

    def _rate_errors(self, ses: csr_array, efforts: csr_array, uses: csr_array) -> tuple[Floats, Floats]:
        """The variance that the rates give each total, and its degrees of freedom.

        The arguments are totals by pools: the SE and the effort that each pool brings, and 1 if it is used.

        A pool's error is the sum of its clusters' or hauls' errors, scaled to the SE that it brings.
        Adding the pools' errors unit by unit before squaring counts the covariance of all that share a unit.
        The shares of unidentified catch err through the same clusters, and are added in the same way.
        """
        sample, rates, part = self.sample, self.parts, self._part
        keys = sample.analyses.take(self._analysis)
        by_clusters = (keys.sums_clusters & ~keys.is_averaged).to_numpy()
        by_hauls = keys.borrows.to_numpy() & ~by_clusters
        members = sparse(1.0, self.members.pool, self.members.cell, (len(part), len(sample.cells)))
        # A pool that neither sums clusters nor borrows is independent of the others.
        variance = (ses * ses) @ (~by_clusters & ~by_hauls)
        if by_hauls.any():
            hauls, weights = self._hauls(members[by_hauls])
            variance += hauls.variance(_over(ses[:, by_hauls], np.sqrt(hauls.variance(weights))) @ weights)
        if not by_clusters.any():
            return variance, np.full(len(variance), np.nan)
        slopes = efforts @ rates.slopes[part]
        weights = _over(ses, np.sqrt(rates.variance[part]) * by_clusters) @ rates.weights[part]
        variance += sample.clusters.variance(weights, slopes @ sample.shares.errors)

        # A total has no more degrees of freedom than its clusters less one.
        separately = hstack([ses * ses, slopes * slopes * row_squares(sample.shares.errors)], format="csr")
        sizes = np.concatenate([rates.clusters[part], sample.shares.has_cluster.sum(axis=1)])
        count = sample.clusters.count(
            ses @ members, uses @ members @ sample.shares.in_cell @ sample.shares.has_cluster
        )
        return variance, np.fmin(totals.satterthwaite(separately, sizes), np.maximum(count - 1, 1))

    def _hauls(self, members: csr_array) -> tuple[Clusters, csr_array]:
        """Single hauls as clusters, and the weights of their residuals about each pool's ratio or mean."""
        sample = self.sample
        cell = np.arange(len(sample.cells))
        sums, products = haul_sums(sample.sums, sample.setting("is_ratio", sample.cells.analysis))
        hauls = Clusters.from_rows(
            (len(cell), 0), cell, np.full(len(cell), -1), sums, sample.sums.hauls, products
        )
        x, y = (members @ hauls.totals).T
        by_sum = error_weights(ratio_gradient(x, y), y / x, x, hauls.count(members))
        return hauls, hauls.weights(members, by_sum)


def _over(matrix: csr_array, divisors: Floats) -> csr_array:
    """Each column over its divisor. A column whose divisor is 0 is left out."""
    return csr_array(matrix * (1 / np.where(divisors > 0, divisors, np.inf)))
