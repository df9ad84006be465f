"""The keys of an abundance index."""

from typing import Literal

from pydantic import Field

from bycatch.study.analysis_base import HaulAnalysis
from bycatch.study.base import Names, Positive, Section


class RandomInteractions(Section):
    """The factors whose interaction with year is a random effect, in each part."""

    proportion: Names = Field(default_factory=list)
    positive: Names = Field(default_factory=list)


class IndexAnalysis(HaulAnalysis):
    """A standardised index of abundance."""

    method: Literal["delta_lognormal_index", "lognormal_index"]
    candidates: Names | None = None
    """Factors to choose from, stepwise."""
    terms: Names | None = None
    """Factors to fit, with no selection."""
    year_first: bool = True
    """If false, year competes with the candidates and is added at the end if not chosen."""
    random_interactions: Literal["auto", "none"] | RandomInteractions = "auto"
    """Year × factor random effects: chosen by AIC, none, or named for each part."""
    constant: Positive | None = None
    """For lognormal_index: the number added to each catch rate before its log is taken."""

    @property
    def cell_factors(self) -> list[str]:
        named = self.random_interactions
        random = [] if isinstance(named, str) else [*named.proportion, *named.positive]
        return list(dict.fromkeys([*(self.terms or []), *(self.candidates or []), *random]))
