"""The building blocks of the study schema."""

import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

# The keys and list positions that lead to a value, such as ("analyses", "main", "strata", 0).
KeyPath = tuple[str | int, ...]
# Where a problem is, the value at fault, and what to say.
Problem = tuple[KeyPath, str | None, str]


class KeyGroup(BaseModel):
    """A mapping in `study.yml`. Unknown keys are errors, and a key left blank takes its default."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _blank_keys_take_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in given.items() if value is not None or key not in known}


def tidy(name: str) -> str:
    """A name without stray spaces, invisible marks or a `.0`, as the `tidy_name` macro makes it."""
    visible = re.sub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", name)
    return re.sub(r"^(-?\d+)\.0+$", r"\1", " ".join(unicodedata.normalize("NFC", visible).split()))


def fold(name: str) -> str:
    """A tidy name in lower case. Two spellings are one name if this is the same for both."""
    return tidy(name).lower()


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _ordered(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError(f"the first year comes after the last. Write [{years[1]}, {years[0]}]")
    return years


Name = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]
Names = Annotated[
    list[Name], BeforeValidator(as_list, json_schema_input_type=list[str | float] | str | float)
]
SomeNames = Annotated[Names, Field(min_length=1)]
Positive = Annotated[float, Field(gt=0)]
Year = Annotated[int, Field(ge=1, le=9999)]
YearRange = Annotated[tuple[Year, Year], AfterValidator(_ordered)]
