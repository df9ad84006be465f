"""Drafts the keys of `hauls` that name a haul, its trip and how it was sampled."""

from collections.abc import Iterator

from bycatch.cli.draft import columns
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.choices import Line, assumed_absent, chosen, hint, named, only_or_open, open_choice
from bycatch.cli.draft.columns import Columns
from bycatch.cli.draft.haul_ids import haul_names, likely_ids, own_id, repeated_id
from bycatch.cli.draft.profiles import TableProfile
from bycatch.cli.draft.roles import TableRoles


def haul_id(roles: TableRoles) -> Columns:
    """The columns that identify a haul, or none where that is not clear."""
    table = roles.hauls
    if roles.catch is table:
        # With no name of a haul, a trip's rows may be one haul or several.
        return repeated_id(table) or (
            own_id(table) if table.distinct(*haul_names(table)) == table.rows else []
        )
    animals = roles.catch or roles.sizes
    if animals:
        return roles.links[animals].in_hauls if animals in roles.links else []
    return own_id(table)


def id_line(roles: TableRoles, key: Columns) -> Line:
    table = roles.hauls
    if key:
        return chosen("id", key)
    if roles.catch or roles.sizes:
        return open_choice("id", likely_ids(table), "Which column, or list of them, tells the hauls apart?")
    if haul_names(table):
        question = (
            "Rows share a haul's name. If each is a haul of its own, delete this line. If they are parts of "
            "one, write `catch` as a table with this `file`, and give it a column of species."
        )
        return open_choice("id", likely_ids(table), question)
    return assumed_absent("id", "None was found, so each row is one haul.")


def trip_lines(table: TableProfile) -> list[Line]:
    trips, vessels = (
        _one_of_synonyms(table, columns.identifiers(table, each)) for each in (v.TRIP, v.VESSEL)
    )
    trip = hint("trip", "It lets intervals allow for hauls of one trip being alike.")
    if len(trips) == len(vessels) == 1 and not table.is_fixed_by([*trips, *columns.years(table)], *vessels):
        trip = chosen("trip", vessels + trips, "Several vessels have a trip of one name.")
    elif trips:
        trip = only_or_open("trip", trips, "Which names a trip? A list is read as one name.")
    return [trip, *([only_or_open("vessel", vessels, "Which names a vessel?")] if vessels else [])]


def _one_of_synonyms(table: TableProfile, likely: Columns) -> Columns:
    """Keeps only the first of several columns, such as a name and a code, that say the same."""
    is_same = all(column.distinct == table.distinct(*likely) for column in likely)
    return likely[:1] if is_same else likely


def sampling_lines(roles: TableRoles) -> Iterator[Line]:
    table, catch = roles.hauls, roles.catch
    if shares := columns.shares(table):
        amounts = columns.amounts(catch or table)
        may_be_raised = columns.raising_factors(catch or table) or any(c.has(v.RAISED) for c in amounts)
        [first, *others] = shares
        is_plain = first.has({"sorted", "sampled", "examined"}) and max(first.numbers) <= 1
        if is_plain and not others and not may_be_raised and catch is not table:
            yield chosen("sampled", shares, "The catch is not yet raised, and is divided by this.", True)
        else:
            question = (
                "The share of a haul that was examined, up to 1. Delete this line if `amount` is raised."
            )
            yield open_choice("sampled", shares, question)
    elif parts := [each for each in columns.amounts(table) if catch is not table and each.has(v.PART)]:
        question = (
            f"{named(parts)} may tell of a subsample. If the catch is of that alone, add a column with its "
            "share of the haul, and name it here. Otherwise delete this line."
        )
        yield open_choice("sampled", [], question)
    if catch is not table and (factors := columns.raising_factors(table)):
        question = (
            "Name it if it says how many of the fleet's hauls this one stands for. If it raises a subsample "
            "to its haul, it is no weight: give 1 over it as `sampled`. Otherwise delete this line."
        )
        yield open_choice("weight", factors, question)
