"""The keys that map a user's columns to hauls, catch, fleet effort and sizes."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from bycatch.study.base import KeyGroup, Name, Names, Positive, SomeNames, fold
from bycatch.study.limits import MOST_WIDE_SPECIES
from bycatch.study.positions import Position
from bycatch.study.source import Source

# A single column stays text and does not become a list, because published databases store it so.
Amount = Annotated[
    Annotated[Name, Tag("<column>")] | Annotated[list[Name], Field(min_length=1), Tag("<columns>")],
    Discriminator(lambda given: "<columns>" if isinstance(given, list) else "<column>"),
]


class DatedSource(Source):
    year: Name | None = None
    """The column that holds the year, or a label such as 2019/20."""
    date: Name | None = None
    """The column that holds the date. It gives the year, unless `year` is named too, and the month."""
    effort_scale: Positive = 1
    """Multiplies the effort, to bring it to the study's effort unit."""
    effort_if_blank: SomeNames | None = None
    """A second effort column, or columns to multiply, for the rows whose `effort` is blank."""
    effort_if_blank_scale: Positive = 1
    """Multiplies `effort_if_blank`, to bring it to the unit of `effort`."""
    position: Position | None = None
    """The columns that say where a row is, for maps and spatial models."""

    @property
    def is_dated(self) -> bool:
        return bool(self.year or self.date)

    @property
    def years_run_across(self) -> bool:
        return False

    def _check_second_effort(self, effort: list[str] | None) -> None:
        if self.effort_if_blank and not effort:
            raise ValueError("`effort_if_blank` stands in for `effort`. Name the first column as `effort`")
        if self.effort_if_blank_scale != 1 and not self.effort_if_blank:
            raise ValueError("`effort_if_blank_scale` has no column. Add `effort_if_blank`, or remove it")


class Hauls(DatedSource):
    """The observed hauls, with and without catch."""

    id: SomeNames | None = None
    """The column, or columns, that identify a haul."""
    effort: SomeNames | None = None
    """The effort column, or columns to multiply. Without it each haul counts 1."""
    effort_in: Literal["hauls", "catch"] = "hauls"
    """`catch` where the `effort` columns are in the catch's table, on the rows of each haul."""
    trip: SomeNames | None = None
    """The column, or columns, that identify a trip."""
    vessel: Name | None = None
    """The column that identifies a vessel."""
    weight: Name | None = None
    """The column that says how many of the fleet's hauls each stands for, relative to the others."""
    zero_effort: Literal["invalid", "keep"] = "invalid"
    """`keep` is for discard-to-kept ratios, where a haul that kept nothing counts."""
    sampled: Name | None = None
    """The column with the share of a haul's catch that was examined. Its amounts are divided by this."""

    @model_validator(mode="after")
    def _names_its_year_and_effort(self) -> Self:
        if not self.is_dated:
            raise ValueError("it names no year. Add `year: COLUMN` or `date: COLUMN`")
        self._check_second_effort(self.effort)
        if self.effort_in == "catch" and not self.effort:
            raise ValueError("`effort_in` needs the name of the column. Add `effort: COLUMN`")
        return self


class LongCatch(Source):
    """One row for each haul, species and disposition. A haul without a row caught nothing."""

    haul: SomeNames
    """The column, or columns, that match `hauls.id`."""
    species: Name
    disposition: Name | None = None
    amount: Amount | None = None
    """The number or weight caught, or a count and its raising factors. Without it a row is one animal."""


class WideCatch(KeyGroup):
    """One column a species, in the hauls file."""

    columns: dict[Name, Name] = Field(min_length=1, max_length=MOST_WIDE_SPECIES)
    """Each species' name, and the column that holds its catch."""


class Multiplier(Source):
    """One number a year that multiplies the fleet's effort, such as nets a vessel."""

    year: Name
    value: Name
    se: Name | None = None


class Fleet(DatedSource):
    """The whole fleet's effort, by trip or by stratum. Undated rows apply to every observed year."""

    id: SomeNames | None = None
    """The column, or columns, that identify a trip. Rows that share it are one, whose effort counts once."""
    effort: SomeNames | None = None
    """The effort column, or columns to multiply. Without it each row counts 1."""
    vessel: Name | None = None
    """The column that identifies a vessel, so that `confidential` can count those in a map's cells."""
    across: Name | None = None
    """For a table of years by strata: `year`, or the factor whose levels head the columns of effort."""
    columns: Names = Field(default_factory=list, max_length=MOST_WIDE_SPECIES)
    """With `across`, the columns of effort. Where they are years, they need not be listed."""
    effort_se: Name | None = None
    """The standard error of a row's effort, in the effort's own unit."""
    hauls: Annotated[float | Name | None, Field(union_mode="left_to_right")] = None
    """How many hauls a row stands for: a column or a number."""
    multiplier: Multiplier | None = None
    fill_gaps: Annotated[int, Field(ge=0, le=1000)] = 0
    """A blank effort takes its stratum's mean of this many years each side."""

    @property
    def years_run_across(self) -> bool:
        return fold(self.across or "") == "year"

    @property
    def is_dated(self) -> bool:
        return self.years_run_across or super().is_dated

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        if not self.across:
            if self.columns:
                raise ValueError("`columns` needs `across`. Set it to `year`, or to the factor that they are")
            self._check_second_effort(self.effort)
            return self
        unfit = ["effort", "effort_if_blank", "effort_se", "id", "hauls"]
        for name in unfit + ["year", "date"] * self.years_run_across:
            if getattr(self, name):
                raise ValueError(
                    f"with `across: {self.across}` each cell is a stratum's effort in a year, so `{name}` "
                    "cannot be used. Remove it, or give a table with a row for each year and stratum"
                )
        if not self.columns and not self.years_run_across:
            raise ValueError("`across` needs `columns`. List the headers of the strata, without any total")
        if len(set(map(fold, self.columns))) < len(self.columns):
            raise ValueError("`columns` has a name twice, which would double its effort. Keep one")
        return self

    @field_validator("hauls")
    @classmethod
    def _positive(cls, hauls: Any) -> Any:
        if isinstance(hauls, float) and hauls <= 0:
            raise ValueError("a row must stand for more than 0 hauls. Give a positive number or a column")
        return hauls

    @model_validator(mode="after")
    def _effort_se_has_years(self) -> Self:
        if self.effort_se and not self.is_dated:
            raise ValueError(
                "`effort_se` needs `year` or `date`, because the errors of different years are taken to be "
                "independent. Name the year's column, or remove `effort_se` if the effort is exact"
            )
        return self


class Grid(Source):
    """The cells of the area that an index stands for, with the covariates and factors of its model."""

    position: Position
    area: Annotated[float | Name, Field(union_mode="left_to_right")]
    """A cell's area, in the unit of effort: a column or a number."""

    @field_validator("area")
    @classmethod
    def _positive(cls, area: Any) -> Any:
        if isinstance(area, float) and area <= 0:
            raise ValueError("a cell's area must be above 0. Give a positive number or a column")
        return area


class LengthWeight(KeyGroup):
    """weight = a × length^b"""

    a: Positive
    b: Annotated[float, Field(gt=0, le=10)]


class Sizes(Source):
    """One row for each measured animal."""

    haul: SomeNames
    species: Name
    length: Name
    sex: Name | None = None
    by: Names = Field(default_factory=list)
    """Factors to summarise lengths by."""
    bin: Positive = 5
    """The width of a length class."""
    weight: dict[Name, LengthWeight] = Field(default_factory=dict)
    """Each species' length-weight relation."""
    length_unit: str | None = None
    weight_unit: str | None = None
