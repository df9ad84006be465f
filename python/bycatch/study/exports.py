"""The keys that govern the report and the exports."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from bycatch.study.base import KeyGroup, Name, Names, Positive
from bycatch.study.mortality import Mortality, check_entries

# No map shows fewer. Of two hauls, whoever made one would know the other.
FEWEST_MAPPED_HAULS = 3

Share = Annotated[float, Field(ge=0, le=1)]
CatchUnit = Literal["numbers", "thousands", "millions", "kg", "tonnes", "pounds"]


def _form_of_mortality(given: Any) -> str:
    return "<entries>" if isinstance(given, list) else "<by species>" if isinstance(given, dict) else "<one>"


def _one_entry_as_a_list(given: Any) -> Any:
    return [given] if isinstance(given, dict) and "rate" in given else given


Entries = Annotated[list[Mortality], Field(min_length=1, max_length=200), AfterValidator(check_entries)]
Mortalities = Annotated[
    Annotated[Share, Tag("<one>")]
    | Annotated[dict[Name, Share], Tag("<by species>")]
    | Annotated[Entries, Tag("<entries>")],
    Discriminator(_form_of_mortality),
    BeforeValidator(
        _one_entry_as_a_list, json_schema_input_type=Share | dict[Name, Share] | Mortality | Entries
    ),
]


class Confidential(KeyGroup):
    min_vessels: Annotated[int, Field(ge=1)]
    """Withhold from the report and exports any cell that rests on fewer vessels."""


class Assessment(KeyGroup):
    """How the results are handed to a stock assessment."""

    species: Names | None = None
    """The species and groups to write files for. The default is all of them."""
    fleets: dict[Name, Annotated[int, Field(ge=1)]] = Field(default_factory=dict)
    """The analyses to hand on, bycatch and indices alike, each with its fleet number in Stock Synthesis."""
    dead: Names | None = None
    """The dispositions that count as dead."""
    live: Names | None = None
    """The dispositions that were released alive."""
    post_release_mortality: Mortalities | None = None
    """The share of live releases that die: one number, one a species, or a list of rates with their SEs."""
    as_index: Names = Field(default_factory=list)
    """Analyses, such as a survey's, whose raised totals are handed on as an index and not as catch."""
    catch_in: CatchUnit | None = None
    """What the study's catch is measured in. The default is read from `catch_unit`."""
    mean_weight_kg: Positive | dict[Name, Positive] | None = None
    """Turns numbers into tonnes: one weight, or one a species."""
    partial_years: Literal["keep", "raise", "omit"] = "keep"
    """A year that covers only part of the fleet's effort is kept, raised to all of it, or left out."""
    default_se: Positive | None = None
    """The log-scale standard error for a value whose own is zero or missing."""
    season: Annotated[int, Field(ge=1)] = 1
    """The season of each catch row."""
    month: Annotated[float, Field(ge=1, lt=13)] = 7
    """The month of each discard and index row."""
    discard_error: Literal["lognormal", "cv"] = "lognormal"
    """Stock Synthesis error type -2, with a log-scale standard error, or type 0, with a CV."""

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        live = {name.casefold() for name in self.live or []}
        if both := [name for name in self.dead or [] if name.casefold() in live]:
            raise ValueError(f"'{both[0]}' is both dead and live. List it once")
        if len(set(self.fleets.values())) < len(self.fleets):
            raise ValueError("two analyses have the same fleet number. Give each its own")
        return self
