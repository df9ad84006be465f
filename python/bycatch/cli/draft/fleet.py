"""Drafts the keys of `fleet` that depend on how its table is laid out."""

from bycatch.cli.draft import columns
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.choices import Line, chosen, only_or_open, open_choice
from bycatch.cli.draft.haul_ids import likely_ids
from bycatch.cli.draft.profiles import TableProfile
from bycatch.cli.draft.roles import WideEffort
from bycatch.study.load import FILL_IN

_WHICH_TRIP = (
    "If a trip's effort is repeated on several rows, name the columns that tell trips apart, so that it "
    "counts once. If each row has its own effort, delete this line."
)


def id_lines(table: TableProfile) -> list[Line]:
    """`id`, where the rows may repeat a trip's effort for each species that it landed."""
    efforts, species = columns.efforts(table), columns.species(table)
    if not efforts:
        return []
    trips = columns.identifiers(table, v.TRIP)
    described = [*efforts, *columns.years(table), *(c for c in columns.categories(table) if c.has(v.STRATUM))]
    if len(trips) == 1 and trips[0].distinct < table.rows and table.is_fixed_by(trips, *efforts):
        # Days of one trip may each have the same effort, and its species on one day cannot.
        is_by_species = species and table.distinct(*trips, *species) == table.rows
        if is_by_species and table.is_fixed_by(trips, *described, *columns.dates(table)):
            return [
                chosen("id", trips, "A trip's effort is repeated for each species, and counts once.", True)
            ]
        return [open_choice("id", likely_ids(table), _WHICH_TRIP)]
    if species and species[0].distinct > 1 and not any(trip.distinct == table.rows for trip in trips):
        return [open_choice("id", likely_ids(table), _WHICH_TRIP)]
    return []


def across_lines(across: WideEffort) -> list[Line]:
    scale = Line("effort_scale", FILL_IN, "How many of the hauls' unit make one of the table's? 1 if alike.")
    headers = [column.header for column in across.columns]
    if across.factor is None:
        return [Line("across", "year", "Each year has a column of effort."), Line("columns", headers), scale]
    comment = "Each of its levels has a column of effort."
    listed = Line("columns", headers)
    if across.others:
        question = "List every column that is a stratum, observed or not, and no total."
        listed = open_choice("columns", across.columns + across.others, question)
    return [Line("across", across.factor.header, comment), listed, scale]


def multiplier_lines(table: TableProfile) -> list[Line]:
    years = columns.years(table)
    numbers = [column for column in table.columns if column.is_amount and column not in years]
    errors = [column for column in numbers if column.has({"se"})]
    return [
        only_or_open("year", years, "Which year counts?"),
        only_or_open(
            "value", [column for column in numbers if not column.has(v.ERROR)], "Which is the multiplier?"
        ),
        *([chosen("se", errors)] if len(errors) == 1 else []),
    ]
