"""The whole of `study.yml`."""

from collections.abc import Collection, Iterable
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator

from bycatch.plugs import of_each_method
from bycatch.study.analysis_base import Analysis, DerivedAnalysis, HaulAnalysis, Variables
from bycatch.study.base import KeyGroup, Name, SomeNames, Year, YearRange, as_list, fold
from bycatch.study.catch_limits import Limit
from bycatch.study.exports import Assessment, Confidential
from bycatch.study.factors import Covariate, Factor
from bycatch.study.limits import MOST_ANALYSES, MOST_COVARIATES, MOST_FACTORS, MOST_LIMITS, MOST_PERIODS
from bycatch.study.mortality import Mortality
from bycatch.study.positions import Map, Position
from bycatch.study.source import Source
from bycatch.study.tables import Fleet, Grid, Hauls, LongCatch, Sizes, WideCatch


def _shape_of_catch(catch: Any) -> str:
    is_wide = isinstance(catch, WideCatch) or (isinstance(catch, dict) and "columns" in catch)
    return "<wide>" if is_wide else "<long>"


def _closed_ranges(given: Any) -> Any:
    """One range or several, where an end left as `null` is open."""
    if not isinstance(given, list) or not given:
        return [given]
    ranges = given if isinstance(given[0], list) else [given]
    return [
        [years[0] or 1, years[1] or 9999] if isinstance(years, list) and len(years) == 2 else years
        for years in ranges
    ]


Catch = Annotated[
    Annotated[LongCatch, Tag("<long>")] | Annotated[WideCatch, Tag("<wide>")], Discriminator(_shape_of_catch)
]
KEYS = tuple(
    keys
    for module in of_each_method("keys")
    for keys in vars(module).values()
    if isinstance(keys, type)
    and issubclass(keys, Analysis)
    and keys.__module__ == module.__name__
    and not keys.__name__.startswith("_")
)
if TYPE_CHECKING:
    AnyAnalysis = HaulAnalysis | DerivedAnalysis
else:
    AnyAnalysis = Annotated[reduce(or_, KEYS), Field(discriminator="method")]
Keys = TypeVar("Keys", bound=Analysis)
_OpenRange = tuple[Year | None, Year | None]
RecordedYears = Annotated[
    list[YearRange], BeforeValidator(_closed_ranges, json_schema_input_type=_OpenRange | list[_OpenRange])
]
RecordedDisposition = Annotated[
    Annotated[RecordedYears, Tag("<years>")] | Annotated[dict[Name, RecordedYears], Tag("<by species>")],
    Discriminator(lambda given: "<by species>" if isinstance(given, dict) else "<years>"),
]


class Study(KeyGroup):
    """A bycatch study: the user's files, what their columns mean, and the analyses to run."""

    title: str = "Bycatch study"
    effort_unit: str = "unit of effort"
    catch_unit: str = "animals"
    incomplete_rows: Literal["fail", "exclude"] = "fail"
    """Stop at a missing value, or leave its row out of the analyses that need it and count it."""
    year_starts: Annotated[int, Field(ge=1, le=12)] = 1
    """The month in which a year begins. A year is named by its first calendar year."""
    hauls: Hauls
    catch: Catch
    species_groups: dict[Name, SomeNames] = Field(default_factory=dict)
    """Species to add together within each haul."""
    unidentified: dict[Name, SomeNames] = Field(default_factory=dict)
    """Catch that was not identified to species, and the species to share it among."""
    recorded_years: dict[Name, RecordedYears] = Field(default_factory=dict)
    """The years in which observers recorded a species. In other years its catch is unknown, not zero."""
    recorded_dispositions: dict[Name, RecordedDisposition] = Field(default_factory=dict)
    """The years in which observers recorded a disposition, of all species or of each one named."""
    fleet: Fleet | None = None
    grid: Grid | None = None
    map: Map | None = None
    factors: dict[Name, Factor | None] = Field(default_factory=dict, max_length=MOST_FACTORS)
    covariates: dict[Name, Covariate | None] = Field(default_factory=dict, max_length=MOST_COVARIATES)
    """Numbers, such as depth, that a model may take a slope or a smooth of."""
    periods: dict[Name, YearRange] = Field(default_factory=dict, max_length=MOST_PERIODS)
    """Ranges of years, each with a name, to give the total and the annual mean of."""
    limits: dict[Name, Limit] = Field(default_factory=dict, max_length=MOST_LIMITS)
    """Limits on catch or deaths, each with a name, to give the chance that they were passed."""
    sizes: Sizes | None = None
    confidential: Confidential | None = None
    assessment: Assessment | None = None
    analyses: dict[Name, AnyAnalysis] = Field(default_factory=dict, max_length=MOST_ANALYSES)

    @field_validator("factors", "covariates", mode="before")
    @classmethod
    def _a_list_of_names_will_do(cls, given: Any) -> Any:
        is_names = isinstance(given, list) and all(isinstance(name, str) for name in given)
        return dict.fromkeys(given) if is_names else given

    def model_post_init(self, _context: Any) -> None:
        ids = tuple(name for name in ("trip", "vessel") if getattr(self.hauls, name))
        for analysis in self.analyses.values():
            analysis.place_in(Variables(tuple(self.factors), tuple(self.covariates), ids))

    @property
    def positions(self) -> dict[str, Position]:
        """The `position` of each table that has one."""
        named = {"hauls": self.hauls, "fleet": self.fleet, "grid": self.grid}
        return {name: table.position for name, table in named.items() if table and table.position}

    @property
    def covariate_rules(self) -> dict[str, Covariate]:
        return {name: covariate or Covariate() for name, covariate in self.covariates.items()}

    @property
    def factor_rules(self) -> dict[str, Factor]:
        return {name: factor or Factor() for name, factor in self.factors.items()}

    @property
    def disposition_years(self) -> list[tuple[str, str | None, list[tuple[int, int]]]]:
        """Each disposition, species and its ranges of recorded years. The species is None for all of them."""
        return [
            (disposition, None if fold(species) == "all" else species, ranges)
            for disposition, given in self.recorded_dispositions.items()
            for species, ranges in (given if isinstance(given, dict) else {"all": given}).items()
        ]

    @property
    def amount_columns(self) -> list[str]:
        return as_list(self.catch.amount or []) if isinstance(self.catch, LongCatch) else []

    @property
    def raises_amounts(self) -> bool:
        """Whether an amount may be an estimate from part of a haul's catch."""
        return bool(self.hauls.sampled) or len(self.amount_columns) > 1

    @property
    def plain_methods(self) -> str:
        """The methods that a remedy can safely name, because they allow for any design of this study."""
        return "`ratio`" if self.hauls.zero_effort == "keep" else "`ratio` or `mean`"

    @property
    def mortalities(self) -> list[Mortality]:
        """`assessment.post_release_mortality` as a list, in whichever form it was written."""
        given = self.assessment.post_release_mortality if self.assessment else None
        if isinstance(given, dict):
            return [Mortality(rate=rate, species=[species]) for species, rate in given.items()]
        return [] if given is None else given if isinstance(given, list) else [Mortality(rate=given)]

    @property
    def asks_for_deaths(self) -> bool:
        has_fates = self.assessment and (self.assessment.dead or self.assessment.live)
        return bool(
            has_fates or self.mortalities or any(each.of == "deaths" for each in self.limits.values())
        )

    @property
    def sums_years(self) -> bool:
        """Whether it asks for a total whose error needs joint draws of the years."""
        return bool(self.periods or self.limits or any(entry.se for entry in self.mortalities))

    @property
    def mortality_factor(self) -> str | None:
        """The factor that release mortality differs by."""
        return next((factor for entry in self.mortalities for factor in entry.where), None)

    @property
    def rate_unit(self) -> str:
        return f"{self.catch_unit} per {self.effort_unit}"

    def index_unit(self, analyses: Iterable[str]) -> str:
        """The unit of these indices. One that sums a grid is an amount, and not a rate."""
        sums_grid = {bool(self.grid) and self.analyses[name].needs.uses_grid for name in analyses}
        if sums_grid == {True}:
            return f"{self.catch_unit} over the grid"
        return self.rate_unit + f" ({self.catch_unit} for a sum over the grid)" * (True in sums_grid)

    def only(self, names: Collection[str]) -> Self:
        """The study without its other analyses."""
        kept = {name: each for name, each in self.analyses.items() if name in names}
        return self.model_copy(update={"analyses": kept})

    def analyses_of(self, keys: type[Keys]) -> dict[str, Keys]:
        return {name: each for name, each in self.analyses.items() if isinstance(each, keys)}

    @property
    def haul_analyses(self) -> dict[str, HaulAnalysis]:
        return self.analyses_of(HaulAnalysis)

    def scaling_chain(self, name: str) -> list[str]:
        """The analysis, the one it is scaled from, and so on. An unknown name or a repeat ends the list."""
        chain = [name]
        while isinstance(link := self.analyses.get(chain[-1]), DerivedAnalysis) and link.source not in chain:
            chain.append(link.source)
        return chain

    def fitted_analysis(self, name: str) -> Analysis:
        """The analysis itself or, if it is scaled, the one that has the hauls."""
        return self.analyses[self.scaling_chain(name)[-1]]

    @property
    def sources(self) -> dict[str, Source]:
        """The tables that the study reads, by the name of the input."""
        multiplier = self.fleet.multiplier if self.fleet else None
        named = {
            "hauls": self.hauls,
            "catch": self.catch,
            "fleet": self.fleet,
            "multiplier": multiplier,
            "sizes": self.sizes,
            "grid": self.grid,
        }
        return {name: source for name, source in named.items() if isinstance(source, Source)}

    def factor_position(self, factor: str) -> int:
        """The factor's place in every `levels` list, counted from 1 as SQL does."""
        return list(self.factors).index(factor) + 1
