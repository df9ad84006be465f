"""What a user should know about a model, and what to try."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bycatch.findings import Finding, Severity
from bycatch.methods.model.inputs import AnalysisData, SeriesData
from bycatch.phrases import series_name
from bycatch.stats.arrays import Mask
from bycatch.stats.model.data import Predictors

# A difference of under this share is not reported, however significant: many hauls show any small flaw.
LEAST_DIFFERENCE = 0.1


class SeriesFinding(NamedTuple):
    """A finding about one series. Its words follow "For SPECIES in ANALYSIS,"."""

    severity: Severity
    check: str
    words: str
    column: str | None = None
    years: Sequence[int] = ()

    def about(self, analysis: AnalysisData, series: SeriesData) -> Finding:
        message = f"For {series_name(series.species, series.disposition)} in {analysis.name}, {self.words}"
        return Finding(
            self.severity,
            self.check,
            message,
            column=self.column,
            analysis=analysis.name,
            species=series.species,
            years=tuple(map(int, self.years)),
            disposition=series.disposition,
        )


def level_names(analysis: AnalysisData, rows: Predictors, factors: Sequence[str], which: Mask) -> list[str]:
    codes = np.unique([rows.codes[factor][which] for factor in factors], axis=1)
    return [
        ", ".join(f"{f} {analysis.labels[f][code]}" for f, code in zip(factors, own, strict=True))
        for own in codes.T
    ]
