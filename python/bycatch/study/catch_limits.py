"""The key `limits`: how much of a species may be caught or killed."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bycatch.study.base import KeyGroup, Name, SomeNames, Year


class Limit(KeyGroup):
    """A limit on one species or group. With neither `year` nor `period`, it holds in each year."""

    species: Name
    limit: Annotated[float, Field(ge=0)]
    """The most that is allowed, in the study's `catch_unit`."""
    of: Literal["catch", "deaths"] = "catch"
    """Deaths are the dead catch and the releases that die, as `assessment` describes them."""
    dispositions: SomeNames | None = None
    """The dispositions that count as catch. The default is all of them."""
    year: Year | None = None
    period: Name | None = None
    """One of the study's `periods`."""
    applies_to: Literal["total", "annual_mean"] | None = None
    """Which of a period's figures the limit is on."""
    analyses: SomeNames | None = None
    """The analyses to compare with it. The default is every one that estimates the species' bycatch."""

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.year and self.period:
            raise ValueError("it has both a `year` and a `period`. Keep one, or write two limits")
        if self.period and not self.applies_to:
            raise ValueError(
                "it does not say which of the period's figures it is on. Add `applies_to: annual_mean` if "
                "the limit is so many a year, or `applies_to: total` if it is for all the years together"
            )
        if self.applies_to and not self.period:
            raise ValueError("`applies_to` needs a `period`. Add one, or remove the key for a yearly limit")
        if self.dispositions and self.of == "deaths":
            raise ValueError(
                "`dispositions` is for a limit on catch. Remove it: `assessment.dead` and `assessment.live` "
                "say which count as deaths"
            )
        return self
