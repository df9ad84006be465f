"""The keys that make a column a factor or a covariate."""

import re
from collections import Counter
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from bycatch.study.base import Name, Names, fold
from bycatch.study.limits import MOST_BREAKS
from bycatch.study.units import Measured

_CLOCK = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)")


def _is_clock(given: Any) -> bool:
    return isinstance(given, str) and _CLOCK.fullmatch(given) is not None


def _clock_as_number(given: Any) -> Any:
    return given.replace(":", "") if _is_clock(given) else given


Break = Annotated[float, BeforeValidator(_clock_as_number, json_schema_input_type=float | str)]


class Factor(Measured):
    """Without `breaks` or `groups`, a column's values are the levels."""

    source: Name | None = Field(default=None, alias="from")
    """The column to read, or `month` or `year` of the date. The default is the factor's own name."""
    breaks: Annotated[list[Break], Field(min_length=1, max_length=MOST_BREAKS)] | None = None
    """Rising numbers or clock times that cut the column into classes, each closed at its upper end."""
    labels: Names | None = None
    """One name a class, so one more than the breaks. Names may repeat."""
    groups: Annotated[dict[Name, Names], Field(min_length=1)] | None = None
    """Each level and the values that it takes in. A value in no group is missing."""
    clock: Literal["hhmm", "hours"] | None = None
    """Whether 18:30 counts as 1830 or 18.5. The default is hours when no break is above 24."""

    @model_validator(mode="before")
    @classmethod
    def _clock_breaks_are_hhmm(cls, given: Any) -> Any:
        breaks = given.get("breaks") if isinstance(given, dict) else None
        if isinstance(breaks, list) and any(map(_is_clock, breaks)):
            if not all(map(_is_clock, breaks)):
                raise ValueError("its breaks mix clock times and numbers. Write them all one way")
            return {**given, "clock": "hhmm"}
        return given

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.breaks and self.groups:
            raise ValueError("it has both `breaks` and `groups`. Keep one")
        if (self.scale or self.offset or self.missing) and not self.breaks:
            raise ValueError("`scale`, `offset` and `missing` are for numbers. Add `breaks`, or remove them")
        if self.labels and not self.breaks:
            raise ValueError("it has `labels` but no `breaks`. Add the breaks")
        if self.breaks and any(low >= high for low, high in pairwise(self.breaks)):
            raise ValueError("its breaks do not rise. List them from least to greatest, each once")
        if self.breaks and self.labels and len(self.labels) != len(self.breaks) + 1:
            raise ValueError(f"it has {len(self.labels)} labels. Give {len(self.breaks) + 1}, one a class")
        members = Counter(
            value for values in (self.groups or {}).values() for value in set(map(fold, values))
        )
        if shared := [value for value, groups in members.items() if groups > 1]:
            raise ValueError(f"'{shared[0]}' is in more than one group. Keep it in one")
        return self

    @property
    def class_labels(self) -> list[str]:
        if self.labels or not self.breaks:
            return self.labels or []
        between = [f"({low:.12g}, {high:.12g}]" for low, high in pairwise(self.breaks)]
        return [f"up to {self.breaks[0]:.12g}", *between, f"over {self.breaks[-1]:.12g}"]

    @property
    def clock_scale(self) -> Literal["hhmm", "hours"]:
        return self.clock or ("hours" if max(self.breaks or [0]) <= 24 else "hhmm")


class Covariate(Measured):
    """A number that the hauls have, and the fleet too if a model is to predict it."""

    source: Name | None = Field(default=None, alias="from")
    """The column to read. The default is the covariate's own name."""
    log: bool = False
    """Whether to fit its natural logarithm."""
