"""The three kinds of analysis. A method's keys extend one of them."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field, PrivateAttr

from bycatch.study.base import KeyGroup, Name, Names, Positive, Problem, SomeNames, Year, YearRange

ALL_YEARS = 9999


class Pool(NamedTuple):
    """The hauls that a stratum of the fleet may take its rate from."""

    years_each_side: int
    kept_factors: list[str]
    rate_source: str


class Needs(NamedTuple):
    """What an analysis asks of the models that all methods share."""

    # Whether a haul is incomplete without its trip.
    uses_trips: bool = False
    # annual, pooled or averaged. Unless annual, the observed figures beside an estimate are of all years.
    years: str = "annual"
    interval_kind: str | None = None
    # A stratum takes the first of these pools that has `min_hauls`.
    pools: Sequence[Pool] = ()
    min_hauls: int | None = None
    # The unit that was sampled, for a method that takes its variance from the spread between such units.
    clusters: str = "haul"
    # The factors within whose levels unidentified catch is shared out.
    share_factors: Sequence[str] = ()
    # The factors and covariates that a row must have, besides the factors of its cell and of `where`.
    other_factors: Sequence[str] = ()
    covariates: Sequence[str] = ()
    uses_positions: bool = False
    # Whether it predicts the study's grid, if there is one.
    uses_grid: bool = False


class Variables(NamedTuple):
    """The names that a study gives its analyses to use."""

    factors: Sequence[str] = ()
    covariates: Sequence[str] = ()
    # Whichever of `trip` and `vessel` the hauls have.
    ids: Sequence[str] = ()


class Analysis(KeyGroup):
    kind: ClassVar[Literal["bycatch", "index", "derived"]]
    # Whether this is the method to use when in doubt. Its results are shown first.
    is_default: ClassVar[bool] = False
    # Whether the method is a model of the animals that were counted, and so cannot take raised amounts.
    needs_counts: ClassVar[bool] = False
    # The module that its worker processes need. They import it while dbt starts.
    worker_module: ClassVar[str | None] = None
    # What to say to an analysis that is given `clusters`, if its method has no such key.
    why_no_clusters: ClassVar[str] = (
        "this method takes hauls to be independent, so its intervals are too narrow where a trip's are "
        "alike. Use `method: ratio` with this key, or use `method: recommended`, which allows for trips."
    )

    method: str
    species: SomeNames | None = None
    """Species and groups to analyse. The default is all of them."""

    _variables: Variables = PrivateAttr(Variables())

    @classmethod
    def package(cls) -> str:
        """The name of its package under `methods`."""
        return cls.__module__.split(".")[-2]

    def place_in(self, variables: Variables) -> None:
        self._variables = variables

    @property
    def needs(self) -> Needs:
        return Needs()


class HaulAnalysis(Analysis):
    """An analysis that is fitted to observed hauls."""

    dispositions: Literal["each", "summed"] = "each"
    """One series a disposition, or their sum within each haul, reported as `all`."""
    where: dict[Name, SomeNames] = Field(default_factory=dict)
    """Keep only these levels of these factors."""
    rate_years: YearRange | None = None
    """Use only the hauls from the first of these years to the last."""

    @property
    def why_no_weights(self) -> str | None:
        """Why it cannot honour `hauls.weight`, or None if it does."""
        return f"`{self.method}` gives every haul the same weight"

    @property
    def why_no_zero_effort(self) -> str | None:
        """Why it cannot honour `hauls.zero_effort: keep`, or None if it does."""
        return f"`{self.method}` takes a haul's catch to be in proportion to its effort"

    @property
    def why_no_unidentified(self) -> str | None:
        """Why it cannot share out the study's `unidentified` catch, or None if it does."""
        return f"`{self.method}` would take a share of an unidentified catch for a catch that was seen"

    @property
    def cell_factors(self) -> list[str]:
        """The factors that, with the year, divide this analysis's hauls into cells."""
        raise NotImplementedError

    @property
    def own_years(self) -> tuple[int, int] | None:
        """The years to which its results are confined. Pools and models reach beyond their hauls' years."""
        return self.rate_years if self.kind == "index" else None

    def named_levels(self) -> Iterator[tuple[str, str, list[str]]]:
        """Each key that names levels which the data must have, with their factor and the levels."""
        for factor, levels in self.where.items():
            yield f"where.{factor}", factor, levels

    def problems(self) -> Iterator[Problem]:
        """Keys that disagree, each by its path within the analysis, so that the error has its line."""
        yield from ()


class BycatchAnalysis(HaulAnalysis):
    """An analysis that raises observed rates to the fleet's effort."""

    kind = "bycatch"

    strata: Names = Field(default_factory=list)
    """The factors that divide each year into strata."""
    replace_years: dict[Year, YearRange] = Field(default_factory=dict)
    """Replace a year's estimate by the geometric mean of the other years in a range."""
    subtotals: Names = Field(default_factory=list)
    """Factors of the fleet to total each year's bycatch by."""

    @property
    def fleet_factors(self) -> list[str]:
        """The factors that, with the year, divide the fleet into strata."""
        return self.strata

    @property
    def cell_factors(self) -> list[str]:
        return self.fleet_factors


class AbundanceAnalysis(HaulAnalysis):
    """An analysis that gives an index of abundance."""

    kind = "index"


class DerivedAnalysis(Analysis):
    """An analysis that has no hauls, and multiplies another's bycatch."""

    kind = "derived"
    why_no_clusters = "this analysis has the errors of the one that it scales. Move the key to that one."

    species: SomeNames | None = None
    """The default is every species of the analysis that is scaled."""
    source: Name = Field(alias="from")
    """The analysis to scale."""
    by: Positive
    replace_years: dict[Year, YearRange] = Field(default_factory=dict)
