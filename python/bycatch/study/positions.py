"""The keys that say where a row is, and how it is mapped."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from bycatch.study.base import KeyGroup, Name, Positive, fold

Side = Literal["north", "south", "east", "west"]
# The keys that each form of a position must have, and those that it may have.
_FORMS: list[tuple[set[str], set[str]]] = [
    ({"latitude", "longitude"}, {"packed", "quadrant", "square", "corner"}),
    ({"x", "y"}, {"unit"}),
    ({"ices_rectangle"}, set()),
    ({"cwp_square"}, set()),
]


class Angle(KeyGroup):
    """A latitude or a longitude whose parts are in several columns, or that has no sign."""

    degrees: Name
    minutes: Name | None = None
    seconds: Name | None = None
    hemisphere: Name | None = None
    """The column that holds N or S, or E or W."""
    positive: Side | None = None
    """The side that a number without a minus sign is on, such as `west`."""

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.seconds and not self.minutes:
            raise ValueError("it has `seconds` but no `minutes`. Add `minutes: COLUMN`")
        if self.hemisphere and self.positive:
            raise ValueError("it has both `hemisphere` and `positive`. Keep one")
        return self

    @property
    def headers(self) -> list[str]:
        return [header for header in (self.degrees, self.minutes, self.seconds, self.hemisphere) if header]


Coordinate = Annotated[
    Annotated[Name, Tag("<column>")] | Annotated[Angle, Tag("<parts>")],
    Discriminator(lambda given: "<parts>" if isinstance(given, dict | Angle) else "<column>"),
]


class Position(KeyGroup):
    """`latitude` and `longitude`, or `x` and `y` on a projection, or the code of a rectangle or square."""

    latitude: Coordinate | None = None
    """A column of signed degrees or of text such as 45°30.5'N, or the columns of its parts."""
    longitude: Coordinate | None = None
    """As `latitude`. It may run from -180 to 180, or from 0 to 360."""
    packed: Literal["DDMM", "DDMMSS", "DD.MM"] | None = None
    """Where 45°30' is written as 4530, 453000 or 45.30. Decimals of the last part may follow."""
    quadrant: Name | None = None
    """The column that gives both signs, as in the CWP's tables: 1 is NE, 2 SE, 3 SW and 4 NW."""
    square: Annotated[float, Field(gt=0, le=30)] | None = None
    """The side, in degrees, of the squares whose `corner` the position is."""
    corner: Literal["southwest", "northwest", "southeast", "northeast", "nearest_origin", "centre"] | None = (
        None
    )
    """Which point of its square a position is. `nearest_origin` is the corner nearest to 0°N 0°E."""
    x: Name | None = None
    """The column of eastings."""
    y: Name | None = None
    """The column of northings."""
    unit: Literal["km", "m"] = "km"
    """The unit of `x` and `y`."""
    ices_rectangle: Name | None = None
    """The column of ICES statistical rectangles, such as 37F3."""
    cwp_square: Name | None = None
    """The column of CWP codes of 1° or 5° squares, such as 5206066."""

    @property
    def is_degrees(self) -> bool:
        return not self.x

    @property
    def angles(self) -> dict[str, Angle]:
        """The latitude as `north` and the longitude as `east`, if the position has them."""
        given = {"north": self.latitude, "east": self.longitude}
        return {
            axis: each if isinstance(each, Angle) else Angle(degrees=each)
            for axis, each in given.items()
            if each
        }

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        given = self.model_fields_set
        form = next((form for form in _FORMS if form[0] <= given), None)
        if not form:
            raise ValueError(
                "name the columns of `latitude` and `longitude`, or of `x` and `y`, or one column as "
                "`ices_rectangle` or `cwp_square`"
            )
        if unfit := given.difference(*form):
            raise ValueError(f"`{min(unfit)}` cannot be used with `{min(form[0])}`. Remove one")
        headers = [header for angle in self.angles.values() for header in angle.headers]
        headers += filter(None, (self.x, self.y, self.quadrant))
        if len(set(map(fold, headers))) < len(headers):
            raise ValueError("it names one column twice. Give each part its own column")
        return self

    @model_validator(mode="after")
    def _has_coherent_angles(self) -> Self:
        for axis, angle in self.angles.items():
            sides = ("north", "south") if axis == "north" else ("east", "west")
            if angle.positive and angle.positive not in sides:
                raise ValueError(
                    f"`positive: {angle.positive}` is on the wrong axis. Write {' or '.join(sides)}"
                )
            if self.quadrant and (angle.hemisphere or angle.positive):
                raise ValueError("`quadrant` gives both signs. Remove it, or `hemisphere` and `positive`")
            if self.packed and angle.minutes:
                raise ValueError("`packed` degrees have their minutes in them. Remove it, or `minutes`")
        if self.square and not self.corner:
            raise ValueError(
                "`square` needs `corner`. Say which corner of its square a position is: nearest_origin at "
                "ICCAT and IOTC, southwest at WCPFC, northwest at CCSBT, or centre at IATTC"
            )
        if self.corner not in (None, "centre") and not self.square:
            raise ValueError("`corner` needs `square`. Give the side of a square in degrees")
        return self


class Map(KeyGroup):
    """How positions are gathered into the cells of a map."""

    cell: Annotated[Positive, Field(ge=1e-6, le=10_000)] | None = None
    """The side of a square cell, in degrees, or in km with `x` and `y`. The default suits the data."""
