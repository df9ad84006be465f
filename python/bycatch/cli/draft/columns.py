"""The columns of a table that could play each part, by their names and their values."""

from collections.abc import Iterable

from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.profiles import ColumnProfile, TableProfile
from bycatch.inputs.landing.effort_table import header_year

Columns = list[ColumnProfile]

YEAR_LABEL = r"(19|20)\d\d ?[-/–] ?(\d\d|\d{4})"
_YEAR = rf"(19|20)\d\d(\.0+)?|{YEAR_LABEL}"
_DATE = r"(\d{1,4}[-/. ](\d\d?|[^\W\d]{3,9})[-/. ]\d{1,4}|\d\d?[^\W\d]{3}\d{2,4})([T :].*)?"
_MOST_LEVELS = 30
_UNITS = v.HAUL | v.STATION | v.TRIP | v.CRUISE | v.VESSEL
_DESCRIPTIONS = v.YEAR | v.DATE | v.STRATUM | v.DEPTH | v.POSITION | v.CONDITIONS


def _without(columns: Iterable[ColumnProfile], others: Iterable[ColumnProfile]) -> Columns:
    left_out = set(others)
    return [column for column in columns if column not in left_out]


def _values_are(column: ColumnProfile, is_such: Iterable[bool]) -> bool:
    return sum(is_such) >= len(column.values) / 2


def years(table: TableProfile) -> Columns:
    return [
        column
        for column in table.columns
        if column.mostly(_YEAR) and (column.has(v.YEAR, {"season"}) or column.mostly(YEAR_LABEL))
    ]


def is_fishing_year(column: ColumnProfile) -> bool:
    return column.mostly(YEAR_LABEL) or column.has({"fishing", "fyear", "season", "quota"})


def headed_by_years(table: TableProfile) -> Columns:
    """Columns that are headed by a year."""
    return [column for column in table.columns if header_year(column.header)]


def dates(table: TableProfile) -> Columns:
    return [
        column
        for column in _without(table.columns, years(table))
        if (column.mostly(_DATE) and not column.has(v.IDENTIFIER, v.STRATUM) and not column.has_only(_UNITS))
        or (column.has(v.DATE) and column.mostly(r".*\d.*"))
    ]


def is_dated(table: TableProfile) -> bool:
    return bool(years(table) or dates(table))


def year_of(column: ColumnProfile) -> str:
    """SQL for the year that is written in a cell, or else for the whole cell."""
    return rf"coalesce(nullif(regexp_extract({column.sql}, '(19|20)\d\d'), ''), {column.sql})"


def identifiers(table: TableProfile, words: Iterable[str]) -> Columns:
    """Columns that name a haul, a trip or the like, and do not describe one as `haul depth` does."""
    return [
        column
        for column in table.columns
        if column.has(words)
        and column.has_only(words, v.IDENTIFIER, v.PLAIN, _UNITS, {"unique", "observer", "obs", "survey"})
        # `trip_set_id` names a set.
        and not (column.has(v.HAUL, v.STATION) and not (v.HAUL | v.STATION).intersection(words))
    ]


def is_row_number(table: TableProfile, column: ColumnProfile) -> bool:
    is_bare = not column.words or column.has_only(v.IDENTIFIER, {"x"})
    if is_bare and column.has(v.COUNT) and column.numbers and column.distinct == len(column.numbers):
        # A few counts may all differ too, but are not consecutive.
        is_bare = max(column.numbers) - min(column.numbers) + 1 == table.rows
    is_of_rows = column.has(v.ROW) and column.distinct * len(table.places) >= table.rows
    return is_of_rows or (is_bare and column.distinct == table.rows > 5)


def species(table: TableProfile) -> Columns:
    def is_species(column: ColumnProfile) -> bool:
        if column.has({"target", "bait", "fishery"}):
            return False
        if column.numbers:
            measures = (v.COUNT - v.IDENTIFIER, v.WEIGHT, v.LENGTH, v.RATE, v.RAISED)
            return column.has(v.SPECIES) and not column.has(*measures) and 0 not in column.numbers
        return column.has(v.SPECIES) or (
            not column.has(_DESCRIPTIONS, _UNITS, {"comment", "comments", "notes", "remarks"})
            and _values_are(column, map(v.names_an_animal, column.values))
        )

    return list(filter(is_species, table.columns))


def holds_fates(column: ColumnProfile) -> bool:
    return _values_are(column, (bool(v.FATES.intersection(v.words_of(text))) for text in column.values))


def dispositions(table: TableProfile) -> Columns:
    return [
        column
        for column in table.columns
        if column.distinct <= _MOST_LEVELS
        and (
            (column.has(v.DISPOSITION) and not column.has(_UNITS, _DESCRIPTIONS))
            or holds_fates(column)
            or (column.has(v.FATES) and not column.numbers)
            or column.has_only({"catch", "cat", "category", "disp"} if not column.numbers else ())
        )
    ]


def lengths(table: TableProfile) -> Columns:
    others = (_UNITS, v.EFFORT, v.COUNT, v.CONDITIONS, v.STRATUM, {"code", "net", "line", "mainline"})
    return [each for each in table.columns if each.is_amount and each.has(v.LENGTH) and not each.has(*others)]


def efforts(table: TableProfile) -> Columns:
    def is_effort(column: ColumnProfile) -> bool:
        if column.has(v.ERROR, v.DEPTH, v.POSITION, v.RATE, v.DATE, {"temp", "id", "code", "between"}):
            return False
        return column.has(v.EFFORT) or (column.has({"length"}) and column.has({"net", "line"}, v.HAUL))

    return [column for column in table.columns if column.is_amount and is_effort(column)]


def is_plain_effort(column: ColumnProfile) -> bool:
    """Whether the name surely means effort, as `hooks lost`, `days at liberty` and `min` do not."""
    allowed = (v.EFFORT, v.PLAIN, v.HAUL, v.COUNT, {"total", "net", "hook", "area", "fish", "time", "trawl"})
    return column.has_only(*allowed) and not column.has_only({"min", "hr", "time"})


def kept(table: TableProfile) -> Columns:
    return [column for column in table.columns if column.is_amount and column.has(v.KEPT)]


def raising_factors(table: TableProfile) -> Columns:
    return [
        column
        for column in table.columns
        if column.is_amount
        and (column.has(v.RAISING) or (column.has(v.WEIGHT) and column.has({"sampling", "design"})))
        and not column.has(v.DISPOSITION)
    ]


def shares(table: TableProfile) -> Columns:
    return [
        column
        for column in _without(table.columns, raising_factors(table))
        if column.is_amount
        and column.has(v.SHARE)
        and not column.has(v.COUNT, v.WEIGHT, v.EFFORT, v.IDENTIFIER)
        and max(column.numbers) <= 100
    ]


def validity_flags(table: TableProfile) -> Columns:
    return [
        column
        for column in table.columns
        if column.has(v.VALIDITY)
        and not column.has(v.EFFORT, v.COUNT, v.SPECIES, v.CATCH, v.WEIGHT)
        and 1 < column.distinct + (column.filled < table.rows) <= 12
    ]


def amounts(table: TableProfile) -> Columns:
    """Numbers that are not known to be something other than catch."""
    known = [
        *(*efforts(table), *raising_factors(table), *shares(table), *lengths(table), *species(table)),
        *(*dispositions(table), *validity_flags(table), *years(table), *dates(table)),
        *identifiers(table, _UNITS),
    ]

    def may_be_catch(column: ColumnProfile) -> bool:
        if is_row_number(table, column) or column.has(v.TAG, v.SEX, v.ERROR, v.IDENTIFIER - v.COUNT):
            return False
        return is_named_as_catch(column) or not column.has(_DESCRIPTIONS, _UNITS, v.SETTING)

    return [column for column in _without(table.columns, known) if column.is_amount and may_be_catch(column)]


def doubtful_amounts(table: TableProfile) -> Columns:
    """Columns whose names say catch, though their values or their other words do not."""
    return [
        column
        for column in _without(table.columns, [*amounts(table), *species(table), *dispositions(table)])
        if column.has(v.COUNT - v.IDENTIFIER, v.WEIGHT, v.RATE, {"amount"})
        or column.has_only(v.COUNT, v.CATCH)
        if not is_row_number(table, column)
    ]


def is_named_as_catch(column: ColumnProfile) -> bool:
    if column.has(v.COUNT - v.IDENTIFIER, v.WEIGHT, v.CATCH) or v.names_an_animal(column.header):
        return True
    return column.has(v.COUNT) and not column.has(_UNITS, _DESCRIPTIONS)


def is_plain_amount(column: ColumnProfile) -> bool:
    """`count`, `total kg` or `sharks`, but not `subsample_count`, `Catch number` or `sharks per hour`."""
    rest = column.words - v.COUNT - v.WEIGHT - v.CATCH - v.RAISED - v.PLAIN - {"at", "length"}
    may_be_an_id = "catch" in column.words and column.has(v.IDENTIFIER)
    return is_named_as_catch(column) and all(map(v.names_an_animal, rest)) and not may_be_an_id


def looks_like_catch(column: ColumnProfile) -> bool:
    """Whether it is named as catch, or its commonest value is zero."""
    return is_named_as_catch(column) or column.numbers.get(0, 0) == max(column.numbers.values(), default=None)


def categories(table: TableProfile) -> Columns:
    """Columns that could divide a table into strata as they are."""
    known = [
        *(*efforts(table), *kept(table), *species(table), *dispositions(table), *years(table)),
        *(*dates(table), *identifiers(table, _UNITS), *raising_factors(table), *shares(table)),
    ]
    return [
        column
        for column in _without(table.columns, known)
        if not column.has(v.ERROR, v.POSITION, v.ROW)
        and (column.has(v.STRATUM, v.DEPTH, v.CONDITIONS) or not column.numbers)
        and (column.distinct <= _MOST_LEVELS or column.has({"stratum", "strata", "strat"}))
    ]
