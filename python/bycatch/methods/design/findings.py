"""What can be wrong with a design-based estimate."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.methods.design.expansion import Expansion
from bycatch.methods.design.frames import CELL, STRATUM, rows_of
from bycatch.methods.design.sample import Sample
from bycatch.phrases import plural, year_ranges
from bycatch.stats.arrays import sum_by
from bycatch.stats.design.shape import mean_shape, skewness_and_kurtosis
from bycatch.stats.design_effect import design_effects
from bycatch.stats.intervals import NORMAL_POINT
from bycatch.study.remedies import recommended_fits

FEWEST_POSITIVE_HAULS = 20
# By Student's t, ±1.96 SE covers under 92% of the time with fewer degrees of freedom than this.
FEWEST_DEGREES_OF_FREEDOM = 10
# The most hauls, and the most years, that one message lists.
MOST_HAULS, MOST_YEARS = 20, 40
THIN_RATES = {
    "one_haul": "rests on one haul, so its SE is set equal to the rate",
    "one_cluster": "rests on one trip or vessel, so its SE is set equal to the rate",
    "no_observed_effort": "cannot come from their own hauls, which all have no effort",
    "one_year_averaged": "is the average of one year, so its SE is 0 and the interval is too narrow",
    "pool_too_small": "rests on fewer than `min_hauls` even after every step",
}


class DesignChecks:
    """The checks of all design-based analyses and series."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.names = sample.analyses.analysis.tolist()
        series = sample.series[["species", "disposition"]].join(self._settings(sample.series))
        self.series: list[Any] = list(series.itertuples())
        self.labels = sample.strata[["analysis", "stratum_id", "label"]]
        self.offers_recommended = recommended_fits(sample.study)

    def of_cells(self, cells: pd.DataFrame) -> Iterator[Finding]:
        """`cells` has each cell's own rate."""
        cells = cells[self.sample.setting("is_design", cells.analysis)]
        keys = self._settings(cells)
        # Pooled years have a rate all the same, and this catch is in it.
        thin = {"no_observed_effort": (cells.effort == 0) & (keys.years != "pooled")}
        if not self.sample.study.fleet:
            thin |= {"one_haul": cells.hauls == 1, "one_cluster": (cells.clusters == 1) & keys.has_clusters}
            # Without a fleet there is no total, so each year's strata are weighted by their hauls.
            plain = cells.positive_hauls * cells.mean_rate
            yield from self._far_from_plain_mean(cells.assign(estimate=cells.rate * cells.hauls, plain=plain))
        yield from self._thin_rates(cells, thin)
        yield from self._not_lognormal(cells[~keys.is_linear])
        if self.sample.study.hauls.trip:
            yield from self._clustered_trips()

    def of_totals(self, expansion: Expansion, years: pd.DataFrame) -> Iterator[Finding]:
        strata, sums, pool = expansion.strata, expansion.parts.sums, expansion.pool_of_part
        fished = strata[strata.fleet_effort > 0]
        keys = self._settings(fished)
        thin = {
            "one_haul": (fished.rate_hauls == 1) & ~keys.is_averaged,
            "one_cluster": (fished.clusters == 1) & (fished.rate_hauls > 1) & keys.has_clusters,
            "one_year_averaged": (fished.parts == 1) & keys.is_averaged,
            "pool_too_small": fished.rate_hauls < keys.min_hauls,
        }
        yield from self._thin_rates(fished, thin)
        yield from self._unobserved(strata)
        yield from self._few_positive_hauls(
            fished.assign(positive=sum_by(pool, sums.positive_hauls)[fished.pool])
        )
        yield from self._watched_in_part(strata[strata.is_watched_in_part])
        yield from self._dominant_hauls(expansion)
        plain_mean = sum_by(pool, sums.positive_hauls * sums.mean_rate / sums.hauls) / np.bincount(pool)
        yield from self._far_from_plain_mean(
            strata.assign(plain=plain_mean[strata.pool] * strata.fleet_effort)
        )
        if "bootstrap_degrees_of_freedom" in years:
            yield from self._bootstrap(years)

    def _settings(self, frame: pd.DataFrame) -> pd.DataFrame:
        return self.sample.analyses.take(frame.analysis).set_axis(frame.index)

    def _recommend(self, words: str, otherwise: str = "") -> str:
        return words if self.offers_recommended else otherwise

    def _thin_rates(self, rates: pd.DataFrame, thin: dict[str, pd.Series]) -> Iterator[Finding]:
        for check, is_thin in thin.items():
            if not is_thin.any():
                continue
            strata = rates.loc[is_thin, STRATUM].drop_duplicates().merge(self.labels)
            for (analysis,), rows in _groups(strata, "analysis"):
                name, example = self.names[analysis], min(f"{row.year} ({row.label})" for row in rows)
                message = (
                    f"In {name}, the rate of {_strata_years(len(rows))} {THIN_RATES[check]}, as in "
                    f"{example}. Merge strata whose rates are alike, or `borrow` more widely."
                ) + self._recommend(" `method: recommended` needs neither.")
                yield Finding("warning", check, message, value=str(len(rows)), analysis=name)

    def _unobserved(self, strata: pd.DataFrame) -> Iterator[Finding]:
        series = self.sample.series[["analysis", "species"]].reset_index(names="series")
        wanted = series[self.sample.setting("is_design", series.analysis)].merge(
            self.sample.fleet[[*STRATUM, "fleet_effort"]]
        )
        if len(wanted) == len(strata):
            return
        wanted["has_rate"] = rows_of(strata, wanted, CELL) >= 0
        whole = wanted.groupby(["series", "year"])[["fleet_effort", "has_rate"]].transform("sum")
        wanted = wanted.assign(share=wanted.fleet_effort / whole.fleet_effort, is_whole=whole.has_rate == 0)
        missing = wanted[~wanted.has_rate & (wanted.fleet_effort > 0)].merge(self.labels)
        gaps = pd.DataFrame(
            [
                (*key[1:], tuple(sorted(row.label for row in rows)), sum(row.share for row in rows))
                for key, rows in _groups(missing, "series", "analysis", "species", "year", "is_whole")
            ],
            columns=["analysis", "species", "year", "is_whole", "labels", "share"],
        )
        gaps["batch"] = (gaps.groupby("analysis").year.rank(method="dense") - 1) // MOST_YEARS
        # Series that lack the same strata in a year share a finding.
        runs = defaultdict(list)
        for (analysis, is_whole, batch, year, labels), rows in _groups(
            gaps, "analysis", "is_whole", "batch", "year", "labels"
        ):
            species = rows[0].species if len({row.species for row in rows}) == 1 else None
            runs[self.names[analysis], species, is_whole, batch].append(
                (year, min(row.share for row in rows), labels)
            )
        remedy = self._recommend("Use `method: recommended`, or", "Use") + " `borrow` from wider strata."
        for (name, species, is_whole, _), run in runs.items():
            years = year_ranges(year for year, _, _ in run)
            if is_whole:
                message = (
                    f"In {name}, there is no estimate for {years}, because none of the effort then has a "
                    f"rate. {remedy}"
                )
            else:
                labels = sorted({label for _, _, labels in run for label in labels})
                shares = ", ".join(
                    f"{_percent(share)} of the effort of {year}" for year, share, _ in sorted(run)
                )
                message = (
                    f"In {name}, the estimate for {years} leaves out the effort of unobserved strata "
                    f"({'; '.join(labels[:4])}{'; and others' if labels[4:] else ''}). {remedy} "
                    f"`stratum_bycatch` lists each year's strata. They have {shares}."
                )
            check = "unobserved_year" if is_whole else "unobserved_strata"
            yield Finding("warning", check, message, value=years, analysis=name, species=species)

    def _few_positive_hauls(self, strata: pd.DataFrame) -> Iterator[Finding]:
        pools = strata[["series", "year", "pool", "positive"]].drop_duplicates()
        years = pools.groupby(["series", "year"], as_index=False).positive.sum()
        alike = defaultdict(list)
        for (number,), rows in _groups(years[years.positive < FEWEST_POSITIVE_HAULS], "series"):
            series = self.series[number]
            alike[series.analysis, series.species, tuple(row.year for row in rows)].append(series)
        for (_, species, sparse), each in alike.items():
            dispositions = "; ".join(sorted(series.disposition for series in each))
            message = (
                f"the estimate of {species} ({dispositions}) rests on fewer than {FEWEST_POSITIVE_HAULS} "
                f"positive hauls in {year_ranges(sparse)}. With so few, the coverage probability of the 95% "
                "confidence interval can be well below 95%, and a zero has no interval. "
            ) + self._recommend("Use `method: recommended`.", "Say so with the estimate, or analyse a group.")
            yield _warning("few_positive_hauls", each[0], message, value=str(len(sparse)))

    def _clustered_trips(self) -> Iterator[Finding]:
        clustering = design_effects(self.sample.read("trip_sums"))
        clustering = clustering.merge(self.sample.series.reset_index(names="series"))
        columns = ["series", "design_effect", "one_trip_share"]
        for number, design_effect, one_trip_share in clustering[columns].itertuples(index=False):
            series = self.series[number]
            # The bootstrap allows for clustering, but can only guess at it where a stratum has one trip.
            is_bootstrap = series.interval == "bootstrap"
            if not series.is_design or (series.has_clusters and not is_bootstrap):
                continue
            if one_trip_share > 0.25:
                sign = f"{_percent(one_trip_share)} of its catch is in strata seen by one trip"
            elif design_effect > 1.5 and not is_bootstrap:
                sign = f"its variance by trips is {design_effect:.1f} times that by hauls"
            else:
                continue
            if is_bootstrap:
                advice = "is only a rough guide. Merge strata whose rates are alike"
            elif series.is_averaged:
                advice = "is too narrow. Use `years: pooled` with `clusters: trip`"
            else:
                advice = "is too narrow. Add `clusters: trip` to the analysis"
            message = (
                f"the hauls of {_name(series)} cluster in trips: {sign}. The confidence interval {advice}"
            )
            message += self._recommend(", or use `method: recommended`.", ".")
            value = None if np.isnan(design_effect) else f"{design_effect:.1f}"
            yield _warning("clustered_trips", series, message, value=value)

    def _bootstrap(self, years: pd.DataFrame) -> Iterator[Finding]:
        years = years.assign(analysis=self.sample.series.analysis.to_numpy()[years.series])
        is_thin = years.bootstrap_degrees_of_freedom < FEWEST_DEGREES_OF_FREEDOM
        for (analysis,), rows in _groups(years[is_thin], "analysis"):
            name, thin = self.names[analysis], {row.year for row in rows}
            message = (
                f"In {name}, the bootstrap has fewer than {FEWEST_DEGREES_OF_FREEDOM} trips beyond the first "
                f"of each stratum in {year_ranges(thin)}. With so few, the coverage probability of its 95% "
                "confidence interval can be well below 95%. Merge strata whose rates are alike, or use "
                "`method: recommended` unless the catch is raised from subsamples."
            )
            yield Finding("warning", "few_trips", message, value=str(len(thin)), analysis=name)
        # Trips are drawn within years, so the bootstrap cannot see how much the yearly rates differ.
        is_narrow = years.se**2 > 1.5 * ((years.ci_upper - years.ci_lower) / (2 * NORMAL_POINT)) ** 2
        is_narrow &= years.bootstrap_degrees_of_freedom.notna() & self._settings(years).is_averaged
        for (number,), rows in _groups(years[is_narrow], "series"):
            message = (
                f"the yearly rates of {_name(self.series[number])} differ by more than their trips explain, "
                "and the bootstrap leaves that out, so its confidence interval is too narrow. Use "
                "`interval: lognormal`."
            )
            yield _warning("years_differ", self.series[number], message, value=str(len(rows)))

    def _watched_in_part(self, strata: pd.DataFrame) -> Iterator[Finding]:
        for (analysis,), rows in _groups(strata[STRATUM].drop_duplicates(), "analysis"):
            name = self.names[analysis]
            message = (
                f"In {name}, observers saw clearly less of the effort than of the hauls in "
                f"{_strata_years(len(rows))}, in {year_ranges(row.year for row in rows)}. The finite "
                "population correction follows the effort there. If hauls were watched whole, check the "
                "units of effort."
            )
            yield Finding("note", "hauls_watched_in_part", message, value=str(len(rows)), analysis=name)

    def _dominant_hauls(self, expansion: Expansion) -> Iterator[Finding]:
        dominant = expansion.largest_hauls()
        dominant = dominant[dominant.share > 0.5 + 1e-9]
        if dominant.empty:
            return
        places = self.sample.tables["haul_places"]
        dominant = dominant.merge(places[places.haul_number.isin(dominant.haul_number)])
        dominant = dominant.astype(object).where(dominant.notna(), None).sort_values(["year", "row"])
        by_file = defaultdict(list)
        for (number, file, row, haul_id), rows in _groups(dominant, "series", "file", "row", "haul_id"):
            by_file[number, file].append(
                (row, haul_id, max(each.share for each in rows), [each.year for each in rows])
            )
        for (number, file), hauls in by_file.items():
            for start in range(0, len(hauls), MOST_HAULS):
                yield self._dominant_haul(self.series[number], file, hauls[start : start + MOST_HAULS])

    def _dominant_haul(
        self, series: Any, file: str, hauls: list[tuple[int, str | None, float, list[int]]]
    ) -> Finding:
        """The finding points at the haul with the largest share, and its message lists them all."""
        listed = "; ".join(
            f"row {row}{f' (haul {haul_id})' if haul_id and len(haul_id) <= 30 else ''} supplies "
            f"{_percent(share)} in {year_ranges(years)}"
            for row, haul_id, share, years in hauls
        )
        years = tuple(year for *_, years in hauls for year in years)
        row, haul_id, *_ = min(hauls, key=lambda haul: (-round(haul[2], 6), haul[0]))
        message = (
            f"one haul supplies more than half of the estimate of {_name(series)} in {year_ranges(years)}. "
            "Check the catch and effort of each such haul, and keep it if they are "
            f"right{self._recommend('; `method: recommended` is steadier.', '.')} In {file}, {listed}."
        )
        finding = _warning("dominant_haul", series, message, file=file, row=row, value=haul_id, years=years)
        return replace(finding, disposition=series.disposition)

    def _not_lognormal(self, cells: pd.DataFrame) -> Iterator[Finding]:
        cells = cells[(cells.positive_hauls >= 5) & (cells.ss_log_rate > 0.01 * cells.positive_hauls)]
        moments = ["mean_log_rate", "ss_log_rate", "log_rate_cubes", "log_rate_fourths"]
        sums = cells[["positive_hauls", *moments]].to_numpy(float).T
        numbers, group = np.unique(cells.series, return_inverse=True)
        shapes, is_far = mean_shape(skewness_and_kurtosis(*sums), sums[0], group)
        for number, (skewness, kurtosis) in zip(numbers[is_far], shapes.T[is_far], strict=True):
            series = self.series[number]
            message = (
                f"the positive rates of {_name(series)} are far from lognormal: their logs have skewness "
                f"{skewness:.2f} and excess kurtosis {kurtosis:.2f}, where 0 is expected. `{series.method}` "
                f"may be biased: compare `method: ratio`{self._recommend(' or `recommended`')}."
            )
            yield _warning("not_lognormal", series, message)

    def _far_from_plain_mean(self, strata: pd.DataFrame) -> Iterator[Finding]:
        """`plain` is what each stratum's `estimate` would be from the plain mean of its hauls' rates."""
        strata = strata[~self.sample.setting("is_linear", strata.analysis)]
        years = strata.groupby(["series", "year"], as_index=False)[["estimate", "plain"]].sum()
        years["ratio"] = years.estimate / years.plain
        for (number,), rows in _groups(years[(years.ratio < 1 / 1.3) | (years.ratio > 1.3)], "series"):
            series, worst = self.series[number], max(rows, key=lambda row: abs(np.log(row.ratio)))
            message = (
                f"the `{series.method}` estimate of {_name(series)} is far from the plain mean's in "
                f"{year_ranges(row.year for row in rows)}: at worst {worst.ratio:.2f} times it. Very small "
                "or large rates do this: check them, and compare `method: "
                f"mean`{self._recommend(' or `recommended`')}."
            )
            yield _warning("far_from_plain_mean", series, message)


def _groups(frame: pd.DataFrame, *keys: str) -> Iterator[tuple[Any, list[Any]]]:
    """The rows that have each value of the keys. For many small groups, it is far quicker than `groupby`."""
    groups = defaultdict(list)
    for row in frame.itertuples(index=False) if len(frame) else ():
        groups[tuple(getattr(row, key) for key in keys)].append(row)
    yield from groups.items()


def _warning(check: str, series: Any, message: str, **place: Any) -> Finding:
    message = f"In {series.analysis}, {message}"
    return Finding("warning", check, message, analysis=series.analysis, species=series.species, **place)


def _name(series: Any) -> str:
    return f"{series.species} ({series.disposition})"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _strata_years(count: int) -> str:
    return f"{plural(count, 'combination')} of year and stratum"
