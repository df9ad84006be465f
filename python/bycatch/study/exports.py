"""The keys that govern the report and the exports."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bycatch.study.base import Name, Names, Positive, Section

Share = Annotated[float, Field(ge=0, le=1)]
CatchUnit = Literal["numbers", "thousands", "millions", "kg", "tonnes", "pounds"]


class Confidential(Section):
    min_vessels: Annotated[int, Field(ge=1)]
    """Withhold from the report and exports any cell that rests on fewer vessels."""


class Assessment(Section):
    """How the results are handed to a stock assessment."""

    species: Names | None = None
    """The species and groups to write files for. The default is all of them."""
    fleets: dict[Name, Annotated[int, Field(ge=1)]] = Field(default_factory=dict)
    """The analyses to hand on, bycatch and indices alike, each with its fleet number in Stock Synthesis."""
    dead: Names | None = None
    """The dispositions that count as dead."""
    live: Names | None = None
    """The dispositions that were released alive."""
    post_release_mortality: Share | dict[Name, Share] | None = None
    """The share of live releases that die: one number, or one a species."""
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
