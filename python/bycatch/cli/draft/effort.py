"""Drafts the effort of the hauls and of the fleet together, since they must be in one unit."""

from dataclasses import dataclass, field

from bycatch.cli.draft import columns
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.choices import Line, assumed_absent, chosen, hint, named, open_choice
from bycatch.cli.draft.columns import Columns
from bycatch.cli.draft.profiles import ColumnProfile, TableProfile
from bycatch.cli.draft.roles import TableRoles, areas
from bycatch.sql import scalar
from bycatch.study.load import FILL_IN

_WHICH = "A list is multiplied, as [hours, nets]. Without this line each {} counts 1."


@dataclass
class EffortDraft:
    hauls: list[Line] = field(default_factory=list)
    fleet: list[Line] = field(default_factory=list)
    unit: str = "unit of effort"
    may_be_kept_catch: bool = False


def draft_effort(roles: TableRoles) -> EffortDraft:
    table, own = _hauls_candidates(roles)
    theirs = _fleet_candidates(roles)
    # The fleet's table settles which of several measures the rates must be in.
    alike = [column for column in own if any(column.key == other.key for other in theirs)]
    settled = alike if len(alike) == 1 else own if len(own) == 1 and columns.is_plain_effort(own[0]) else []
    # Catch goes with the hooks that were watched, which may be fewer than those set.
    if any(column.has(v.WATCHED) for column in own if column not in settled):
        settled = []
    counts_hauls = [column for column in theirs if column.has_only(v.HAUL_COUNT, v.COUNT, v.PLAIN, {"total"})]
    effort = EffortDraft(may_be_kept_catch=any(column.has(v.KEPT) for column in settled or own))
    if settled:
        effort.unit = settled[0].header
        others = [column for column in own if column not in settled]
        effort.hauls = [chosen("effort", settled, f"Not used: {named(others)}." if others else "")]
        effort.hauls += _where_blank(table, settled[0], others)
    elif own or (roles.fleet and len(counts_hauls) != 1):
        effort.hauls = [open_choice("effort", own, _WHICH.format("haul")), *_second_column_hint(table, own)]
    else:
        effort.unit = "haul"
        effort.hauls = [assumed_absent("effort", "None was found, so each haul counts 1.")]
    if table is not roles.hauls:
        effort.hauls.append(Line("effort_in", "catch", "The effort is a column of the catch's table."))
    if effort.may_be_kept_catch:
        comment = "The effort is the catch kept, so a haul that kept nothing counts."
        if not settled:
            comment = "Write keep if the effort is the catch kept, or delete this line."
        effort.hauls.append(Line("zero_effort", "keep" if settled else FILL_IN, comment))
    if roles.fleet:
        is_by_haul = effort.unit == "haul" and not own
        same = counts_hauls if is_by_haul else [c for c in theirs if settled and c.key == settled[0].key]
        effort.fleet = _fleet_lines(roles.fleet, theirs, same, effort.unit if settled or is_by_haul else "")
        if len(counts_hauls) == 1 and not any(column.has(v.HAUL_COUNT) for column in own):
            effort.fleet.append(chosen("hauls", counts_hauls, "How many hauls a row stands for."))
    return effort


def _hauls_candidates(roles: TableRoles) -> tuple[TableProfile, Columns]:
    hauls, catch, fleet = roles.hauls, roles.catch, roles.fleet
    # Only a fleet that is measured by its landings makes the catch kept an effort.
    kept = columns.kept(hauls) if fleet and columns.kept(fleet) else []
    if own := columns.efforts(hauls) + [column for column in kept if column not in columns.efforts(hauls)]:
        return hauls, own
    if catch and (link := roles.links.get(catch)):
        beside = [each for each in columns.efforts(catch) if catch.is_fixed_by(link.in_animals, each)]
        if beside:
            return catch, beside
    return hauls, []


def _fleet_candidates(roles: TableRoles) -> Columns:
    fleet = roles.fleet
    if fleet is None or roles.across:
        return []
    kept = columns.kept(fleet) if columns.kept(roles.hauls) or not columns.efforts(fleet) else []
    surfaces = [] if columns.is_dated(fleet) else areas(fleet, roles.hauls)
    return list(dict.fromkeys([*columns.efforts(fleet), *kept, *surfaces]))


def _fleet_lines(fleet: TableProfile, likely: Columns, same: Columns, unit: str) -> list[Line]:
    # A wrong unit would multiply every estimate, and nothing in the files can settle it.
    of_hauls = f"the hauls' unit ({unit})" if unit else "the hauls' unit"
    scale = Line(
        "effort_scale", FILL_IN, f"How many of {of_hauls} make one of these? Write 1 if they are alike."
    )
    settled = same or (likely if len(likely) == 1 and columns.is_plain_effort(likely[0]) else [])
    if not settled:
        return [
            open_choice("effort", likely, _WHICH.format("row")),
            scale,
            *_second_column_hint(fleet, likely),
        ]
    if same:
        scale = Line("effort_scale", 1, f"The fleet's {same[0].header} is in {of_hauls}.", is_assumed=True)
    others = [column for column in likely if column not in settled]
    errors = [
        column
        for column in fleet.columns
        if column.has({"se"}) and column.words - {"se"} <= settled[0].words | {"effort"}
    ]
    error = hint("effort_se", "The standard error of a row's effort.")
    if len(errors) == 1 and columns.is_dated(fleet):
        error = chosen("effort_se", errors)
    return [chosen("effort", settled), scale, *_where_blank(fleet, settled[0], others), error]


def _fills_gaps(table: TableProfile, first: ColumnProfile, second: ColumnProfile) -> bool:
    """Whether the second has a value mostly where the first has none."""
    alone = f"select count({second.sql}) from {table.relation} where {first.sql} is null"
    return first.filled < table.rows and scalar(table.session, alone) > second.filled / 2


def _where_blank(table: TableProfile, first: ColumnProfile, others: Columns) -> list[Line]:
    if not (seconds := [column for column in others if _fills_gaps(table, first, column)]):
        return []
    return [
        open_choice(
            "effort_if_blank", seconds, f"It has a value where {first.header} is blank. Is it effort too?"
        ),
        Line("effort_if_blank_scale", FILL_IN, f"How many of {first.header} make one of it?"),
    ]


def _second_column_hint(table: TableProfile, likely: Columns) -> list[Line]:
    pairs = ((first, second) for first in likely for second in likely if first.filled >= second.filled)
    for first, second in pairs:
        if first is not second and _fills_gaps(table, first, second):
            return _where_blank(table, first, [second])
    return []
