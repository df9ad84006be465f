"""Drafts the keys of `catch` and `sizes`."""

from bycatch.cli.draft import columns
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.choices import (
    MOST_NAMED,
    Line,
    assumed_absent,
    chosen,
    hint,
    named,
    only_or_open,
    open_choice,
)
from bycatch.cli.draft.columns import Columns
from bycatch.cli.draft.haul_ids import likely_ids
from bycatch.cli.draft.profiles import ColumnProfile, TableProfile
from bycatch.cli.draft.roles import TableRoles, wide_catch
from bycatch.study.load import FILL_IN

_WHICH_AMOUNT = "A list is multiplied, as [count, factor]. Delete this line only if each row is one animal."


def wide_lines(table: TableProfile, taken: Columns) -> list[Line]:
    likely = [column for column in wide_catch(table) if column not in taken]
    animals = [each for each in likely if v.names_an_animal(each.header) and columns.is_plain_amount(each)]
    named_so = list(filter(columns.is_named_as_catch, likely))
    sure = animals or (named_so if len(named_so) == 1 and columns.is_plain_amount(named_so[0]) else [])
    # Numbers and weights cannot share the study's one unit.
    if not sure or len({column.has(v.WEIGHT) for column in sure}) > 1:
        question = "Write a line for each species: its name, and then its column."
        others = [column for column in columns.amounts(table) if column not in taken]
        return [Line("columns", None), open_choice(FILL_IN, likely or others, question, depth=2)]
    unsure = [column for column in likely if column not in sure][:MOST_NAMED]
    return [
        Line("columns", None),
        *(Line(column.header, column.header, depth=2) for column in sure),
        *(hint(column.header, "Is this a species too?", column.header, depth=2) for column in unsure),
    ]


def long_lines(roles: TableRoles, table: TableProfile, haul_id: Columns) -> list[Line]:
    key = _key_in(roles, table, haul_id)
    fates = columns.dispositions(table)
    disposition = hint("disposition", f"Likely: {named(fates)}." if fates else "Such as dead or alive.")
    if len(fates) == 1 and (columns.holds_fates(fates[0]) or fates[0].has({"disposition", "fate"})):
        disposition = chosen("disposition", fates)
    elif fates:
        question = "Which tells kept from discarded, or dead from alive? Without it all are added up."
        disposition = open_choice("disposition", fates, question)
    return [*_haul_and_species(table, key), disposition, _amount(table, key)]


def sizes_lines(roles: TableRoles, table: TableProfile, haul_id: Columns) -> list[Line]:
    sexes = [column for column in table.columns if column.has(v.SEX)]
    return [
        *_haul_and_species(table, _key_in(roles, table, haul_id)),
        only_or_open("length", columns.lengths(table), "Which length is to be summarised?"),
        chosen("sex", sexes) if len(sexes) == 1 else hint("sex", ""),
    ]


def _key_in(roles: TableRoles, table: TableProfile, haul_id: Columns) -> Columns:
    link = roles.links.get(table)
    return haul_id if table is roles.hauls else link.in_animals if link and link.in_hauls == haul_id else []


def _haul_and_species(table: TableProfile, key: Columns) -> list[Line]:
    species = columns.species(table)
    # Where a code and a name of the species say the same, the name reads better in a report.
    if species and all(each.distinct == table.distinct(*species) for each in species):
        species = [min(species, key=lambda column: (bool(column.numbers), column.has(v.IDENTIFIER)))]
    return [
        chosen("haul", key)
        if key
        else open_choice("haul", likely_ids(table), "The columns that match `hauls.id`."),
        only_or_open("species", species, "Which names the species?"),
    ]


def _amount(table: TableProfile, key: Columns) -> Line:
    amounts = [column for column in columns.amounts(table) if column not in key]
    factors, shares = columns.raising_factors(table), columns.shares(table)
    likely = [column for column in amounts if columns.looks_like_catch(column) or column.has(v.KEPT)]
    if not (amounts or factors or columns.doubtful_amounts(table)):
        return assumed_absent("amount", "None was found, so each row is one animal.")
    question = open_choice(
        "amount", [*likely, *factors, *amounts, *columns.doubtful_amounts(table)], _WHICH_AMOUNT
    )
    if len(likely) != 1 or not columns.is_plain_amount(likely[0]) or len(factors) > 1:
        return question
    [amount] = likely
    is_measured = columns.lengths(table) and (amount.has(v.WEIGHT, v.RAISED) or _repeats(table, key, amount))
    if is_measured or _is_serial_number(table, key, amount) or (shares and not columns.efforts(table)):
        return question
    if not factors:
        return chosen("amount", likely)
    if amount.has(v.RAISED) or min(factors[0].numbers) < 1 or factors[0].has({"trip", "fleet", "sampling"}):
        return question
    return chosen(
        "amount", [amount, *factors], f"{amount.header} is not yet raised, and is multiplied.", True
    )


def _repeats(table: TableProfile, key: Columns, amount: ColumnProfile) -> bool:
    """Whether a haul's total may be repeated on each of its length rows."""
    return not key or table.is_fixed_by([*key, *columns.species(table)], amount)


def _is_serial_number(table: TableProfile, key: Columns, amount: ColumnProfile) -> bool:
    """Whether `fish number` may say which fish and not how many: it runs on through the table or a haul."""
    if not amount.has(v.IDENTIFIER):
        return False
    number = f"try_cast({amount.sql} as double)"
    runs_on = f"count(distinct {number}) = count(*) and max({number}) - min({number}) + 1 = count(*)"
    for within in ([], key, [*key, *columns.species(table)]):
        groups = ", ".join(column.sql for column in within) or "()"
        runs, sets = table.session.execute(f"""
            select count(*) filter (runs_on), count(*)
            from (select {runs_on} as runs_on from {table.relation} group by {groups} having count(*) > 1)
        """).fetchall()[0]
        if runs > 0.8 * sets and table.rows > 2:
            return True
    return amount.distinct == table.rows > 20
