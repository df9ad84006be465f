"""Drafts the factors, and analyses that can honour the design."""

from dataclasses import dataclass, field

from bycatch.cli.draft import columns
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.choices import MOST_NAMED, Line, hint, open_choice
from bycatch.cli.draft.columns import Columns
from bycatch.cli.draft.profiles import ColumnProfile
from bycatch.cli.draft.roles import TableRoles
from bycatch.methods.registry import METHODS
from bycatch.study.consistency import RESERVED_NAMES
from bycatch.study.load import FILL_IN

_MOST_STRATA = 3
_LEAST_SHARED = 0.8


@dataclass
class FactorsDraft:
    lines: list[Line] = field(default_factory=list)
    strata: Columns = field(default_factory=list)
    # Columns that may mark hauls which failed or were not watched.
    flags: Columns = field(default_factory=list)


def draft_factors(roles: TableRoles, taken: Columns) -> FactorsDraft:
    hauls, fleet = roles.hauls, roles.fleet
    flags = columns.validity_flags(hauls)
    own = [
        column
        for column in columns.categories(hauls)
        if column not in (*taken, *flags) and column.header.casefold() not in RESERVED_NAMES
    ]
    if roles.catch is hauls:
        own = [column for column in own if not column.has(v.SEX, v.TAG) and hauls.is_fixed_by(taken, column)]
    usable = [column for column in own if _is_in_fleet(roles, column)] if fleet else own
    is_needed = bool(fleet and (roles.across or not columns.is_dated(fleet)))
    strata = [
        column for column in usable if column.has(v.STRATUM) or is_needed or (fleet and column.has(v.DEPTH))
    ]
    lines = [Line(column.header, None) for column in (*strata, *flags)]
    for column in [column for column in own if column not in strata and column.distinct > 1][:MOST_NAMED]:
        comment = "" if column in usable else "The fleet lacks its levels, so it can only filter or index."
        lines.append(Line(column.header, None, comment, is_hint=True))
    for column in columns.categories(fleet) if fleet else ():
        if column.distinct > 1 and not any(column.key == each.key for each in usable):
            comment = "No stratum, since only the fleet has its levels. Use `from` to class the hauls too."
            is_stratum = column.has(v.STRATUM, v.DEPTH)
            lines.append(Line(column.header, None, comment, is_assumed=is_stratum, is_hint=True))
    return FactorsDraft(lines, strata, flags)


def _is_in_fleet(roles: TableRoles, column: ColumnProfile) -> bool:
    if roles.across and roles.across.factor is column:
        return True
    other = roles.fleet.namesake(column) if roles.fleet else None
    if roles.fleet is None or other is None:
        return False
    return (
        roles.hauls.share_found([column], roles.fleet, [other])
        >= _LEAST_SHARED * column.filled / roles.hauls.rows
    )


def analyses_lines(factors: FactorsDraft, has_trips: bool, suits_default: bool) -> list[Line]:
    shared = []
    if len(factors.strata) > _MOST_STRATA:
        shared.append(
            open_choice("strata", factors.strata, "List those by which hauls were sampled.", depth=2)
        )
    elif factors.strata:
        shared.append(Line("strata", [column.header for column in factors.strata], depth=2))
    if factors.flags:
        question = "List its values for a haul that was fished and watched properly, or delete this line."
        shared.append(Line("where", None, depth=2))
        shared += [Line(column.header, FILL_IN, question, depth=3) for column in factors.flags]
    ratio = [Line("method", "ratio", "Catch over effort in each year and stratum.", depth=2), *shared]
    if has_trips:
        ratio.append(
            Line("clusters", "trip", "Hauls of one trip are alike, which widens intervals.", depth=2)
        )
    else:
        ratio.append(hint("clusters", "Add this if `hauls` can name the trip.", "trip", depth=2))
    if not suits_default:
        return [Line("main", None), *ratio]
    default = next(name for name, method in METHODS.items() if method.keys.is_default)
    comment = "It allows for trips by itself." if has_trips else ""
    main = [Line("main", None), Line("method", default, comment, depth=2), *shared]
    return (
        [*main, Line("by_trips", None, "A design-based estimate, to compare."), *ratio] if has_trips else main
    )
