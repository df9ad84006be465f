"""Reads the tables `series` and `strata`, which every method is given."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.phrases import series_name


@dataclass(frozen=True)
class CatchSeries:
    """One species or group, and one disposition, in an analysis."""

    analysis: str
    series_id: int
    species: str
    disposition: str
    unrecorded_years: Sequence[int]

    @property
    def label(self) -> str:
        return series_name(self.species, self.disposition)

    @property
    def names(self) -> dict[str, Any]:
        """The columns that name it in a mart or a finding."""
        return {"analysis": self.analysis, "species": self.species, "disposition": self.disposition}

    def addressed(self, finding: Finding, opening: str = "In {analysis}, for {label}, ") -> Finding:
        """The finding as one about this series, with `opening` before its message."""
        message = opening.format(analysis=self.analysis, label=self.label) + finding.message
        return replace(finding, message=message, years=tuple(map(int, finding.years)), **self.names)


def series_in(table: pd.DataFrame) -> list[CatchSeries]:
    rows = table.sort_values("series_id")[[field.name for field in fields(CatchSeries)]]
    return [CatchSeries(*row) for row in rows.itertuples(index=False)]


def stratum_levels(strata: pd.DataFrame) -> list[list[str | None]]:
    """Each row's `levels`, with None where DuckDB masks a factor that the analysis does not use."""
    return [np.ma.asarray(levels, dtype=object).tolist() for levels in strata["levels"]]
