"""The keys of a Bayesian analysis."""

from typing import Any, Literal

from bycatch.study.analysis_base import BycatchAnalysis
from bycatch.study.base import Name, Section, YearRange


class Dataset(Section):
    """The factor that tells datasets apart, and the level that the fleet fishes like."""

    factor: Name
    fleet: Name | dict[Name, YearRange]


class BayesianAnalysis(BycatchAnalysis):
    """The negative binomial model of SEDAR34-WP-18."""

    method: Literal["bayesian"]
    dataset: Dataset | None = None
    grand_mean: bool = True
    priors: dict[str, Any] | None = None

    @property
    def cell_factors(self) -> list[str]:
        return [*self.strata, self.dataset.factor] if self.dataset else self.strata
