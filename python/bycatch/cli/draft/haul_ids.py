"""Finds the columns that identify a haul, and that tie its catch to it."""

from dataclasses import dataclass
from itertools import combinations

from bycatch.cli.draft import columns
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.columns import Columns
from bycatch.cli.draft.profiles import TableProfile

_MOST_TRIED = 8
# A build names the few ids that are repeated or unknown, so they need not hide a link.
_NEARLY_ALL = 0.95
_LEAST_FOUND = 0.8


@dataclass(frozen=True)
class HaulLink:
    in_hauls: Columns
    in_animals: Columns


def haul_names(table: TableProfile) -> Columns:
    return columns.identifiers(table, v.HAUL) or columns.identifiers(table, v.STATION)


def _id_scopes(table: TableProfile) -> Columns:
    """Columns, such as the trip, within which hauls may be numbered from 1 again, likeliest first."""
    found = [
        *(column for words in (v.TRIP, v.CRUISE, v.VESSEL) for column in columns.identifiers(table, words)),
        *columns.years(table),
        *(each for each in table.columns if each.has_only(v.SETTING, v.IDENTIFIER) and each.has(v.SETTING)),
        *columns.identifiers(table, v.STATION),
        *columns.dates(table)[:1],
    ]
    return list(dict.fromkeys(found))


def likely_ids(table: TableProfile) -> Columns:
    others = [column for column in table.columns if column.has_only(v.IDENTIFIER)]
    return list(dict.fromkeys([*haul_names(table), *others, *_id_scopes(table)]))


def _fewest_that_identify(table: TableProfile, likely: Columns) -> Columns:
    likely = list(dict.fromkeys(likely))[:_MOST_TRIED]
    most = table.distinct(*likely)
    if not likely or most < _NEARLY_ALL * table.rows:
        return []
    keys = (key for size in range(len(likely)) for key in combinations(likely, size + 1))
    return list(next(key for key in keys if table.distinct(*key) == most))


def own_id(table: TableProfile) -> Columns:
    """The columns that identify a haul, in a table with one row for each."""
    names = haul_names(table)
    return _fewest_that_identify(
        table, names + _id_scopes(table) if names else columns.identifiers(table, v.TRIP)
    )


def link(hauls: TableProfile, animals: TableProfile) -> HaulLink | None:
    # Two tables that number their own rows agree by chance.
    ids = [
        column
        for column in hauls.columns
        if column.has(v.IDENTIFIER, {"link"}) and not column.has(v.ROW, v.EFFORT, v.STRATUM, v.CONDITIONS)
        if (other := animals.namesake(column)) and not columns.is_row_number(animals, other)
    ]
    shared = [column for column in (*haul_names(hauls), *_id_scopes(hauls), *ids) if animals.namesake(column)]
    key = _fewest_that_identify(hauls, shared)
    own_names = haul_names(animals)
    if key and (not own_names or any(map(hauls.namesake, own_names))):
        found = HaulLink(key, [other for column in key if (other := animals.namesake(column))])
    else:
        bare = [column for column in hauls.columns if column.has_only(v.IDENTIFIER)]
        unique = [column for column in haul_names(hauls) + bare if column.distinct == hauls.rows]
        if len(unique) != 1 or len(own_names) != 1:
            return None
        found = HaulLink(unique, own_names)
    names_a_haul = any(
        column in ids or column.has(v.HAUL, v.STATION, v.TRIP) for column in found.in_hauls + own_names
    )
    is_found = animals.share_found(found.in_animals, hauls, found.in_hauls) >= _LEAST_FOUND
    return found if names_a_haul and is_found else None


def repeated_id(table: TableProfile) -> Columns:
    """The id in a table with several rows a haul, or none unless the rows of one id plainly are one haul."""
    names = haul_names(table)
    if not names or (
        table.distinct(*names) > min(name.distinct for name in names) and not _has_finest(table, names)
    ):
        return []
    key = [max(names, key=lambda name: name.distinct)]
    for setting in _id_scopes(table):
        if not table.is_fixed_by(key, setting):
            key.append(setting)
    for setting in key[1:]:
        if table.distinct(*(column for column in key if column is not setting)) == table.distinct(*key):
            key.remove(setting)
    described = [*columns.efforts(table), *(each for each in table.columns if each.has(v.POSITION))]
    return (
        [*key[1:], key[0]] if table.distinct(*key) < table.rows and table.is_fixed_by(key, *described) else []
    )


def _has_finest(table: TableProfile, names: Columns) -> bool:
    """Whether one name, such as an id in the database, says all that the others do."""
    return max(name.distinct for name in names) == table.distinct(*names)
