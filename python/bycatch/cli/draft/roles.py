"""Decides which table holds the hauls, the catch, the fleet and the sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bycatch.cli.draft import columns
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.haul_ids import HaulLink, haul_names, link
from bycatch.cli.draft.profiles import ColumnProfile, TableProfile
from bycatch.inputs.formats.headers import header_key
from bycatch.inputs.layout.totals import is_total


@dataclass(frozen=True)
class WideEffort:
    """A fleet's table with a column of effort for each level of a factor, or for each year."""

    factor: ColumnProfile | None
    columns: list[ColumnProfile]
    # Numbers under a header that is no level of the hauls: an unobserved stratum, or something else.
    others: list[ColumnProfile]


@dataclass
class TableRoles:
    hauls: TableProfile
    # The hauls' own table if it has a row for each species, and None if it has a column for each.
    catch: TableProfile | None = None
    fleet: TableProfile | None = None
    multiplier: TableProfile | None = None
    sizes: TableProfile | None = None
    links: dict[TableProfile, HaulLink] = field(default_factory=dict)
    # For a role whose table is not sure, every table that could have it.
    in_doubt: dict[str, list[TableProfile]] = field(default_factory=dict)

    @property
    def placed(self) -> dict[str, TableProfile]:
        roles = ("hauls", "catch", "fleet", "multiplier", "sizes")
        return {role: table for role in roles if (table := getattr(self, role))}

    @property
    def across(self) -> WideEffort | None:
        return _across(self.fleet, self.hauls) if self.fleet else None

    @property
    def has_areas(self) -> bool:
        return bool(self.fleet and _is_areas(self.fleet, self.hauls))

    def take(self, role: str, likely: Sequence[TableProfile], is_sure: bool = True) -> None:
        if likely:
            setattr(self, role, likely[0])
            if len(likely) > 1 or not is_sure:
                self.in_doubt[role] = list(likely)


def assign_roles(tables: Sequence[TableProfile]) -> TableRoles:
    observed = [table for table in tables if not table.is_named(v.FLEET_FILE)] or list(tables)
    of_animals = [table for table in observed if columns.species(table) and not _lists_species(table)]
    links = {
        hauls: {each: found for each in of_animals if each is not hauls and (found := link(hauls, each))}
        for hauls in observed
        if hauls not in of_animals
    }

    def likeness_to_hauls(table: TableProfile) -> tuple[bool, ...]:
        is_linked = bool(links.get(table))
        is_named = bool(haul_names(table)) or table.is_named(v.HAULS_FILE)
        has_catch = table in of_animals or bool(wide_catch(table))
        return is_linked, columns.is_dated(table), is_named, has_catch

    best = max(map(likeness_to_hauls, observed))
    likely = sorted(
        (each for each in observed if likeness_to_hauls(each) == best), key=lambda each: -each.rows
    )
    roles = TableRoles(likely[0], links=links.get(likely[0], {}))
    is_linked, is_dated, is_named, has_catch = best
    # A table of yearly totals has years and catch too.
    is_sure = is_linked or (is_named and (is_dated or has_catch))
    roles.take("hauls", likely, is_sure)
    _place_animals(roles, [table for table in of_animals if table is not roles.hauls])
    _place_fleet(roles, [table for table in tables if table not in (*roles.placed.values(), *roles.links)])
    return roles


def wide_catch(table: TableProfile) -> columns.Columns:
    return list(filter(columns.looks_like_catch, columns.amounts(table)))


def _lists_species(table: TableProfile) -> bool:
    """A table of species' codes and names."""
    has_hauls = haul_names(table) or columns.identifiers(table, v.TRIP) or columns.is_dated(table)
    return not has_hauls and any(column.distinct == table.rows for column in columns.species(table))


def _place_animals(roles: TableRoles, of_animals: list[TableProfile]) -> None:
    if columns.species(roles.hauls):
        roles.catch = roles.hauls
        return
    measured = [table for table in roles.links if columns.lengths(table)]
    counted = [table for table in roles.links if table not in measured]
    # `sizes` has a row an animal, so it cannot take a table of numbers at length.
    singly = [table for table in measured if not any(each.has(v.COUNT) for each in columns.amounts(table))]
    is_wide = any(v.names_an_animal(column.header) for column in wide_catch(roles.hauls))
    unlinked = (
        [] if roles.links or is_wide else [each for each in of_animals if not each.is_named({"effort"})]
    )
    roles.take(
        "catch", counted or [each for each in measured if not (is_wide and each in singly)] or unlinked
    )
    sizes = [table for table in singly if table is not roles.catch]
    if sizes and roles.catch:
        # Animals of other species are more catch, and no sample of it.
        own, theirs = (columns.species(table)[:1] for table in (sizes[0], roles.catch))
        if sizes[0].share_found(own, roles.catch, theirs) < 0.5:
            roles.in_doubt["catch"] = [*roles.in_doubt.get("catch", [roles.catch]), *sizes]
            return
    roles.take("sizes", sizes)


def _place_fleet(roles: TableRoles, others: list[TableProfile]) -> None:
    def has_effort(table: TableProfile) -> bool:
        return bool(columns.efforts(table) or columns.kept(table) or _across(table, roles.hauls))

    multipliers = [table for table in others if _is_multiplier(table)]
    others = [table for table in others if table not in multipliers]
    named = [table for table in others if table.is_named(v.FLEET_FILE)]
    # Another survey, or more hauls, has catch or the names of hauls.
    unobserved = [each for each in others if not (haul_names(each) or each.is_named(v.HAULS_FILE))]
    dated = [
        table
        for table in unobserved
        if has_effort(table) and (columns.is_dated(table) or columns.headed_by_years(table))
    ]
    if named := named or [table for table in dated if table.is_named({"effort"})]:
        roles.take("fleet", sorted(named, key=lambda table: not has_effort(table)))
    elif of_areas := [table for table in unobserved if _is_areas(table, roles.hauls)]:
        roles.take("fleet", of_areas)
    else:
        roles.take(
            "fleet", [each for each in dated if not wide_catch(each) or columns.kept(each)], is_sure=False
        )
    if roles.fleet:
        roles.take("multiplier", multipliers, is_sure=False)


def _is_areas(table: TableProfile, hauls: TableProfile) -> bool:
    strata = [column for column in columns.categories(table) if hauls.namesake(column)]
    return not columns.is_dated(table) and bool(strata and areas(table, hauls))


def _across(table: TableProfile, hauls: TableProfile) -> WideEffort | None:
    if len(years := columns.headed_by_years(table)) > 1 and not columns.is_dated(table):
        return WideEffort(None, years, [])
    numbers = [each for each in table.columns if each.is_amount and each not in columns.years(table)]
    for factor in columns.categories(hauls) if columns.years(table) else ():
        levels = set(map(header_key, factor.values))
        if len(found := [column for column in numbers if header_key(column.header) in levels]) > 1:
            others = [each for each in numbers if each not in found and not is_total(each.header)]
            return WideEffort(factor, found, others)
    return None


def areas(table: TableProfile, hauls: TableProfile) -> columns.Columns:
    """A column named `area` is a stratum's name where the hauls have it too."""
    return [
        column
        for column in table.columns
        if column.is_amount
        and not column.has(v.IDENTIFIER)
        and (column.has(v.SURFACE) or (column.has({"area"}) and not hauls.namesake(column)))
    ]


def _is_multiplier(table: TableProfile) -> bool:
    is_yearly = any(year.distinct == table.rows for year in columns.years(table))
    says_so = any(column.has({"per", "nets", "multiplier"}) for column in table.columns)
    return is_yearly and says_so and len(table.columns) <= 3 and not table.is_named(v.FLEET_FILE | {"effort"})
