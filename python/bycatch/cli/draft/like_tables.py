"""Takes like files, such as one for each year, as one table."""

import re
from collections.abc import Iterable, Sequence

from bycatch.cli.draft import columns
from bycatch.cli.draft.profiles import TableLocation, TableProfile, new_relation
from bycatch.cli.draft.vocabulary import FLEET_FILE
from bycatch.inputs.formats.headers import header_key
from bycatch.phrases import listing
from bycatch.sql import scalar

_YEAR = r"(19|20)\d\d"


def joined(tables: Sequence[TableProfile], unread: Iterable[TableLocation]) -> list[TableProfile]:
    groups: list[list[TableProfile]] = []
    for table in tables:
        if group := next((group for group in groups if _are_alike(group[0], table)), None):
            group.append(table)
        else:
            groups.append([table])
    wholes = [_union(group) if len(group) > 1 else group[0] for group in groups]
    places = [*unread, *(table.places[0] for table in tables)]
    for table in wholes:
        strays = [each for each in places if each not in table.places and _is_of_series(each, table)]
        if strays and not table.doubt:
            table.doubt = (
                f"{listing(strays)} may belong with it, but has other columns or cannot be read. Correct "
                "that, and list every part of the table"
            )
    return wholes


def _is_of_series(place: TableLocation, table: TableProfile) -> bool:
    """Whether the names differ only in a year, as `tows2019` and `tows2020` do."""
    return bool(re.search(_YEAR, str(place))) and any(
        re.sub(_YEAR, "", str(place)) == re.sub(_YEAR, "", str(own)) for own in table.places
    )


def _without_digits(table: TableProfile) -> str:
    return re.sub(r"[\W\d_]", "", str(table.places[0]).casefold())


def _are_alike(first: TableProfile, second: TableProfile) -> bool:
    """A series of files may gain or lose a few columns over the years."""
    own, others = (set(map(header_key, table.headers)) for table in (first, second))
    if _without_digits(first) == _without_digits(second):
        return len(own & others) >= 0.7 * len(own | others)
    says = [(table.is_named(FLEET_FILE), table.is_named({"effort"})) for table in (first, second)]
    return own == others and says[0] == says[1]


def _union(parts: list[TableProfile]) -> TableProfile:
    headers = {header_key(header): header for part in reversed(parts) for header in part.headers}
    names = list(dict.fromkeys(header_key(header) for part in parts for header in part.headers))
    selects = []
    for number, part in enumerate(parts):
        own = {header_key(header): f"c{place}" for place, header in enumerate(part.headers)}
        cells = ", ".join(f"{own.get(name, 'null::varchar')} as c{place}" for place, name in enumerate(names))
        selects.append(f"select {number} as part, {cells} from {part.relation}")
    session, relation = parts[0].session, new_relation()
    session.execute(f"create table {relation} as {selects[0]}")
    for select in selects[1:]:
        session.execute(f"insert into {relation} {select}")
    table = TableProfile(session, relation, [part.places[0] for part in parts], [headers[n] for n in names])
    table.doubt = _doubt(table, is_series=len(set(map(_without_digits, parts))) == 1)
    return table


def _share_in_several_parts(table: TableProfile, cells: str) -> float:
    """The greatest share of any one file's values that are in another file too."""
    query = f"""
        select max(share) from (
            select avg((parts > 1)::int) as share from (
                select part, count(*) over (partition by cells) as parts
                from (select distinct part, hash({cells}) as cells from {table.relation})
            )
            group by part
        )"""
    return scalar(table.session, query)


def _doubt(table: TableProfile, is_series: bool) -> str:
    if len({place.sheet for place in table.places}) > 1:
        return "These sheets are alike, but `sheet` names one. Save each as a CSV file, and list those"
    year = next(map(columns.year_of, columns.years(table) + columns.dates(table)), None)
    if year and not _share_in_several_parts(table, year):
        return ""
    if _share_in_several_parts(table, ", ".join(column.sql for column in table.columns)) > 0.5:
        return "These files share rows, which would count twice. List only those that are not copies"
    is_yearly = all(re.search(_YEAR, str(place)) for place in table.places)
    if is_series and (is_yearly or not year):
        return ""
    return "These files have the same columns. List those that are parts of this one table"
