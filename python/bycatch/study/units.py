"""The keys that bring a column of measurements to one unit in every table."""

from typing import Literal

from pydantic import Field, field_validator

from bycatch.study.base import KeyGroup

Input = Literal["hauls", "fleet", "grid"]


class Measured(KeyGroup):
    scale: dict[Input, float] = Field(default_factory=dict)
    """Multiplies a table's values, as `{fleet: 1.8288}` turns fathoms into metres. It may be negative."""
    offset: dict[Input, float] = Field(default_factory=dict)
    """Is added to a table's values after `scale`, as degrees Fahrenheit need."""
    missing: dict[Input, list[float]] = Field(default_factory=dict)
    """Codes that mean 'not measured' in this column of a table, as written there: `{hauls: [0, 99.9]}`."""

    @field_validator("scale")
    @classmethod
    def _keeps_the_values(cls, scale: dict[Input, float]) -> dict[Input, float]:
        if 0 in scale.values():
            raise ValueError("a scale of 0 would erase the values. Give the factor between the two units")
        return scale

    def conversion(self, table: Input) -> tuple[float, float]:
        return self.scale.get(table, 1), self.offset.get(table, 0)
