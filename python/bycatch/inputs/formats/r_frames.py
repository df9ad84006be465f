"""The data frames in an R file. Each column is converted alone, so that an odd one spoils no other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from rdata.conversion import convert_char
from rdata.parser import RData, RObject, RObjectType

from bycatch.inputs.formats.encoding import OR_WINDOWS_1252
from bycatch.inputs.formats.grid import cell_text

_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
# Any further from 1970 would overflow. It is still no day that a study could have.
_MOST_SECONDS = 6e10


@dataclass
class FlatFrame:
    names: list[str] = field(default_factory=list)
    columns: list[pd.Series] = field(default_factory=list)
    # The zone of each POSIXct, by index. Its column is in UTC.
    zones: dict[int, str] = field(default_factory=dict)
    # Why each of the others has no single value for a row.
    left_out: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class RValue:
    """Something that R saved, of which only the parts that are asked for are converted."""

    parsed: RObject
    encoding: str | None

    @property
    def kind(self) -> RObjectType:
        return self.parsed.info.type

    def _pairs(self, pair: Any) -> dict[str, "RValue"]:
        found = {}
        while pair is not None and pair.tag is not None:
            name = self._text((pair.tag.referenced_object or pair.tag).value)
            found[str(name)], pair = RValue(pair.value[0], self.encoding), pair.value[1]
        return found

    def _text(self, characters: RObject) -> str | None:
        text = convert_char(characters, default_encoding=self.encoding)
        return text.decode("utf-8", OR_WINDOWS_1252) if isinstance(text, bytes) else text

    def attribute(self, name: str) -> "RValue | None":
        return self._pairs(self.parsed.attributes).get(name)

    def texts(self, attribute: str | None = None) -> list[Any]:
        value = self.attribute(attribute) if attribute else self
        return [*map(self._text, value.parsed.value)] if value and value.kind is RObjectType.STR else []

    def floats(self) -> Any:
        return np.ma.filled(np.ma.asarray(self.parsed.value).astype(float), np.nan)

    def items(self) -> list[tuple[str, "RValue"]]:
        """The parts of a list, or the objects of a workspace."""
        if self.kind is RObjectType.LIST:
            return list(self._pairs(self.parsed).items())
        parts = self.parsed.value if self.kind is RObjectType.VEC else []
        names = self.texts("names") or [""] * len(parts)
        return [(name or "", RValue(part, self.encoding)) for name, part in zip(names, parts, strict=False)]

    def inherits(self, name: str) -> bool:
        return name in self.texts("class")


def data_frames(parsed: RData, name: str, encoding: str | None) -> dict[str, RValue]:
    """Those of a workspace or of a list. One that was saved alone has `name`."""
    content = RValue(parsed.object, encoding or parsed.extra.encoding)
    objects = [(name, content)] if content.inherits("data.frame") else content.items()
    return {name: value for name, value in objects if value.inherits("data.frame")}


def flattened(frame: RValue) -> FlatFrame:
    """The columns of a matrix or a data frame within it are named as `write.csv` names them."""
    flat = FlatFrame()
    for name, value in _leaves(frame, ""):
        try:
            columns = _split(name, value, _values(value))
        except ValueError as error:
            flat.left_out[name] = str(error)
            continue
        if list(columns) != [name]:
            flat.left_out[name] = (
                f"it has several values in a row, which are named {', '.join(columns)[:200]}"
            )
        for header, column in columns.items():
            if value.inherits("POSIXct"):
                flat.zones[len(flat.names)] = next(iter(value.texts("tzone")), None) or ""
            flat.names.append(header)
            flat.columns.append(column)
    return flat


def _leaves(frame: RValue, prefix: str) -> Iterator[tuple[str, RValue]]:
    for name, value in frame.items():
        if value.inherits("data.frame"):
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _split(name: str, value: RValue, values: pd.Series) -> dict[str, pd.Series]:
    dimensions = value.attribute("dim")
    rows, *others = map(int, dimensions.floats()) if dimensions else [len(values)]
    if (width := int(np.prod(others))) == 1:
        return {name: values}
    names = value.attribute("dimnames")
    labels = (names.items()[1][1].texts() if names and len(others) == 1 else []) or range(1, width + 1)
    return {f"{name}.{label}": values.iloc[rows * at : rows * (at + 1)] for at, label in enumerate(labels)}


def _values(value: RValue) -> pd.Series:
    """Raises ValueError, with the reason, if they are not the cells of a table."""
    if convert := next(filter(None, map(_CLASSES.get, value.texts("class"))), None):
        return pd.Series(convert(value))
    if value.kind is RObjectType.STR:
        return pd.Series(value.texts(), dtype=object)
    if value.kind is RObjectType.VEC:
        return pd.Series([_only_value(part) for _, part in value.items()], dtype=object)
    if value.kind not in _NUMBERS:
        raise ValueError("it holds no numbers, text or dates")
    types = {RObjectType.LGL: "boolean", RObjectType.INT: "Int32", RObjectType.REAL: "float64"}
    return pd.Series(value.floats()).astype(types[value.kind])


def _only_value(part: RValue) -> Any:
    if part.kind is RObjectType.NILVALUE:
        return None
    is_plain = part.kind in (*_NUMBERS, RObjectType.STR) and not part.inherits("POSIXct")
    if not is_plain or len(part.parsed.value) > 1:
        raise ValueError("it is a list, whose cells are not all single values")
    return next(iter(_values(part).tolist()), None)


def _factor(value: RValue) -> Any:
    levels = np.array([None, *value.texts("levels")], dtype=object)
    return levels[np.nan_to_num(value.floats()).astype(int)]


def _times(seconds: Any) -> Any:
    micro = np.rint(np.clip(seconds, -_MOST_SECONDS, _MOST_SECONDS) * 1e6)
    return np.where(
        np.isnan(micro), np.datetime64("NaT", "us"), np.nan_to_num(micro).astype("datetime64[us]")
    )


def _times_from_parts(value: RValue) -> Any:
    """A POSIXlt has the clock's own reading. Its parts may be of unequal length, or beyond their range."""
    parts = [part.floats() for _, part in value.items()[:6]]
    second, minute, hour, day, month, year = (np.resize(part, max(map(len, parts))) for part in parts)
    months = (year - 70) * 12 + month
    first = np.nan_to_num(months).astype(int).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    days = np.where(np.isnan(months), np.nan, first + day - 1)
    return _times(days * 86400 + hour * 3600 + minute * 60 + second)


def _clock_times(value: RValue) -> Any:
    elapsed = pd.to_timedelta(value.floats(), unit="s")
    return np.array([None if pd.isna(each) else cell_text(each) for each in elapsed], dtype=object)


def _long_integers(value: RValue) -> Any:
    """bit64 keeps each integer in the bits of a double, and the least one stands for NA."""
    values = np.ascontiguousarray(np.ma.getdata(value.parsed.value), dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(values, values == np.iinfo(np.int64).min)


_CLASSES: dict[str, Callable[[RValue], Any]] = {
    "factor": _factor,
    "Date": lambda value: _times(np.floor(value.floats()) * 86400),
    "POSIXct": lambda value: _times(value.floats()),
    "POSIXlt": _times_from_parts,
    "hms": _clock_times,
    "ITime": _clock_times,
    "integer64": _long_integers,
}
