"""The keys that analyses of different methods share."""

from typing import Annotated, Literal

from pydantic import Field

from bycatch.study.base import Name, Names, Section, Year, YearRange


class HaulAnalysis(Section):
    """An analysis that is fitted to observed hauls."""

    species: Annotated[Names, Field(min_length=1)] | None = None
    """Species and groups to analyse. The default is all of them."""
    dispositions: Literal["each", "summed"] = "each"
    """One series a disposition, or their sum within each haul, reported as `all`."""
    where: dict[Name, Annotated[Names, Field(min_length=1)]] = Field(default_factory=dict)
    """Keep only these levels of these factors."""
    rate_years: YearRange | None = None
    """Use only the hauls from the first of these years to the last."""

    @property
    def cell_factors(self) -> list[str]:
        """The factors that, with the year, divide this analysis's hauls into cells."""
        raise NotImplementedError


class BycatchAnalysis(HaulAnalysis):
    """An analysis that raises observed rates to the fleet's effort."""

    strata: Names = Field(default_factory=list)
    """The factors that divide each year into strata."""
    replace_years: dict[Year, YearRange] = Field(default_factory=dict)
    """Replace a year's estimate by the geometric mean of the other years in a range."""

    @property
    def cell_factors(self) -> list[str]:
        return self.strata
