"""One series of a Bayesian analysis: its hauls and effort, numbered as the model needs them."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from bycatch.findings import Finding, Severity
from bycatch.methods.bayesian.keys import BayesianAnalysis
from bycatch.stats.arrays import Integers
from bycatch.stats.bayesian.fleet import FleetEffort, TruncatedNormals
from bycatch.stats.bayesian.grouping import HaulRows, drop_last_digits, group_hauls
from bycatch.stats.bayesian.model import HaulGroups
from bycatch.study.series import CatchSeries


@dataclass(frozen=True)
class CountSeries(CatchSeries):
    """In each frame, `levels` is a tuple: a level of each of `settings.cell_factors`."""

    members: list[str]
    """The species itself, or those of its group."""
    design_effect: float | None
    """The variance by trips over that by hauls, where the study has trips."""
    settings: BayesianAnalysis
    hauls: pd.DataFrame
    """year, levels, effort, hauls"""
    catches: pd.DataFrame
    """year, levels, effort, catch, hauls, first_haul: only the hauls that caught this series."""
    fleet_rows: pd.DataFrame
    """year, levels, stratum_id, effort, effort_se, multiplier, multiplier_se"""

    @property
    def fractional_catches(self) -> pd.DataFrame:
        return self.catches[self.catches["catch"] % 1 != 0]

    @property
    def seed(self) -> int:
        """The seed of this series' chains. It depends on no other series, nor on the name of the analysis."""
        return zlib.crc32(f"{self.species}\0{self.disposition}".encode())

    @cached_property
    def years(self) -> list[int]:
        return sorted({*self.hauls["year"].tolist(), *self.fleet_rows["year"].tolist()})

    @cached_property
    def factor_levels(self) -> dict[str, list[str]]:
        """A level that only the fleet has is in the model too: its effect comes from the prior."""
        combinations = {*self.hauls["levels"], *self.fleet_rows["levels"]}
        return {
            factor: sorted({levels[place] for levels in combinations})
            for place, factor in enumerate(self.settings.cell_factors)
        }

    @property
    def sizes(self) -> tuple[int, ...]:
        return len(self.years), *map(len, self.factor_levels.values())

    @cached_property
    def grouped(self) -> tuple[Integers, HaulGroups]:
        every, caught = (
            HaulRows(self._numbered(frame), *frame[["effort", "catch", "hauls"]].to_numpy(float).T)
            for frame in (self.hauls.assign(catch=0), self.catches)
        )
        return group_hauls(every, caught)

    @cached_property
    def fleet_strata(self) -> pd.DataFrame:
        """The year and stratum of each of `fleet.cells`, which are in this order."""
        return (
            self.fleet_rows[["year", "levels", "stratum_id"]]
            .drop_duplicates()
            .sort_values(["year", "levels"])
        )

    @cached_property
    def fleet(self) -> FleetEffort:
        rows = self.fleet_rows
        cells, row_cells = np.unique(self._numbered(rows), axis=0, return_inverse=True)
        by_year = (
            rows.groupby("year")[["multiplier", "multiplier_se"]].first().reindex(self.years, fill_value=0)
        )
        multipliers = TruncatedNormals(*drop_last_digits(by_year.to_numpy(float).T))
        efforts = TruncatedNormals(*drop_last_digits(rows[["effort", "effort_se"]].to_numpy(float).T))
        return FleetEffort.from_rows(cells, multipliers, efforts, row_cells)

    def until(self, year: int) -> Self:
        """The series as it would have been with no later year."""
        hauls, catches, fleet = (f[f["year"] <= year] for f in (self.hauls, self.catches, self.fleet_rows))
        return replace(self, hauls=hauls, catches=catches, fleet_rows=fleet)

    def finding(self, severity: Severity, check: str, message: str, years: Iterable[int] = ()) -> Finding:
        """A finding about this species, which puts the figures of `years` in doubt."""
        return self.addressed(Finding(severity, check, message, years=tuple(years)))

    def analysis_finding(self, severity: Severity, check: str, message: str) -> Finding:
        """A finding that is the same for every series of the analysis."""
        return Finding(severity, check, f"In {self.analysis}, {message}", analysis=self.analysis)

    def _numbered(self, frame: pd.DataFrame) -> Integers:
        which, combinations = pd.factorize(frame["levels"])
        numbers = [{level: n for n, level in enumerate(levels)} for levels in self.factor_levels.values()]
        table = [[of[level] for of, level in zip(numbers, levels, strict=True)] for levels in combinations]
        factors = np.array(table, dtype=int).reshape(len(combinations), len(numbers))[which]
        return np.column_stack([np.searchsorted(self.years, frame["year"].to_numpy(int)), factors])
