"""Puts the sections of a draft together."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bycatch.cli.draft import catch, columns, fleet, hauls
from bycatch.cli.draft import vocabulary as v
from bycatch.cli.draft.analyses import analyses_lines, draft_factors
from bycatch.cli.draft.choices import Line, hint
from bycatch.cli.draft.effort import EffortDraft, draft_effort
from bycatch.cli.draft.profiles import TableLocation, TableProfile
from bycatch.cli.draft.roles import TableRoles
from bycatch.cli.draft.sources import dating, indented, position_lines, source_lines
from bycatch.study.base import as_list
from bycatch.study.load import FILL_IN

_EXCHANGE_FACTORS = ("Quarter", "Gear", "Country", "Ship", "DayNight", "HaulVal")


@dataclass
class DraftSection:
    """A top-level key and the lines below it, or with no key, top-level lines."""

    key: str
    purpose: str
    lines: list[Line] = field(default_factory=list)
    table: TableProfile | None = None
    examples: list[str] = field(default_factory=list)


FACTOR_EXAMPLES = [
    "depth: {from: COLUMN, breaks: [10, 30], labels: [shallow, mid, deep]}",
    "area: {from: COLUMN, groups: {east: [1, 2], west: [3, 4]}}",
    "season: {from: month, breaks: [4, 8], labels: [1, 2, 3]}",
]
NO_FLEET = DraftSection(
    "",
    "No logbook was found. Without one a study gives rates, and no annual bycatch.",
    examples=["fleet: {file: logbook.csv, year: COLUMN, effort: COLUMN}"],
)


def opening(effort_unit: str, catch_unit: str, incomplete_rows: str = "fail") -> DraftSection:
    lines = [
        Line("title", "Bycatch study", depth=0),
        Line("effort_unit", effort_unit, "A label for the report.", depth=0),
        Line("catch_unit", catch_unit, "A label too: animals, kg and so on.", depth=0),
        Line("incomplete_rows", incomplete_rows, "fail stops at a gap; exclude leaves its row out.", depth=0),
    ]
    return DraftSection("", "A draft from the names and contents of your columns. Check every line.", lines)


def plan(roles: TableRoles) -> list[DraftSection]:
    key, effort = hauls.haul_id(roles), draft_effort(roles)
    when, year_starts = dating(roles)
    trips, sampling = hauls.trip_lines(roles.hauls), list(hauls.sampling_lines(roles))
    hauls_lines = [*source_lines(roles, "hauls"), hauls.id_line(roles, key), when["hauls"], *effort.hauls]
    caught = _catch(roles, key, effort)
    top = opening(effort.unit, _catch_unit(caught, roles.catch or roles.hauls))
    top.lines += year_starts
    hauls_lines += trips + sampling + position_lines(roles.hauls)
    observed = DraftSection("hauls", "Every observed haul, with or without catch.", hauls_lines, roles.hauls)
    sections = [top, observed, caught, _fleet(roles, when, effort)]
    if roles.sizes:
        lines = source_lines(roles, "sizes") + catch.sizes_lines(roles, roles.sizes, key)
        sections.append(DraftSection("sizes", "One row for each measured animal.", lines, roles.sizes))
    factors = draft_factors(roles, key)
    is_raised = any(line.key == "amount" and isinstance(line.value, list) for line in caught.lines)
    has_logbook = bool(roles.fleet and (roles.across or columns.is_dated(roles.fleet)))
    # The default method refuses weights and hauls with no effort, and takes observed catch as exact.
    suits_default = has_logbook and not (sampling or is_raised or effort.may_be_kept_catch)
    purpose = "What divides hauls and fleet into strata: a column as it is, or classes of one."
    return [
        *sections,
        DraftSection("factors", purpose, factors.lines, examples=FACTOR_EXAMPLES),
        DraftSection("analyses", "", analyses_lines(factors, not trips[0].is_hint, suits_default)),
    ]


def _catch(roles: TableRoles, key: columns.Columns, effort: EffortDraft) -> DraftSection:
    table = roles.catch
    if table is None:
        taken = [*key, *(columns.kept(roles.hauls) if effort.may_be_kept_catch else [])]
        return DraftSection(
            "catch", "Each species, and its column among the hauls'.", catch.wide_lines(roles.hauls, taken)
        )
    lines = source_lines(roles, "catch") + catch.long_lines(roles, table, key)
    if table is not roles.hauls:
        return DraftSection(
            "catch", "The catch of each haul. A haul without a row caught nothing.", lines, table
        )
    purpose = (
        "The same table has the catch. It must list hauls that caught nothing too, or rates are too high."
    )
    if all(column.filled == table.rows for column in columns.species(table)):
        comment = "Every row has a species, so no haul that caught nothing was left out of the table."
        lines[0] = Line("file", lines[0].value, lines[0].comment or comment, is_assumed=not lines[0].is_open)
    return DraftSection("catch", purpose, lines)


def _catch_unit(section: DraftSection, table: TableProfile) -> str:
    lines = [line for line in section.lines if (line.key == "amount" or line.depth == 2) and not line.is_hint]
    headers = [as_list(line.value)[0] for line in lines]
    amounts = [column for column in table.columns if column.header in headers]
    if units := {word for column in amounts for word in column.words & v.WEIGHT_UNITS}:
        return min(units)
    are_counts = all(not each.has(v.WEIGHT) and all(map(float.is_integer, each.numbers)) for each in amounts)
    return "animals" if are_counts and len(amounts) == len(lines) else "units of catch"


def _fleet(roles: TableRoles, when: dict[str, Line], effort: EffortDraft) -> DraftSection:
    table = roles.fleet
    if table is None:
        return NO_FLEET
    lines, purpose = source_lines(roles, "fleet"), "The whole fleet's effort."
    if roles.across:
        lines += [when["fleet"]] * bool(roles.across.factor) + fleet.across_lines(roles.across)
    elif roles.has_areas:
        purpose = "The area of each stratum, which is the same in every year."
        lines += effort.fleet
    else:
        lines += [*fleet.id_lines(table), when["fleet"], *effort.fleet, *position_lines(table)]
    if roles.multiplier:
        lines.append(Line("multiplier", None, "One number a year that multiplies the effort."))
        lines += indented(source_lines(roles, "multiplier") + fleet.multiplier_lines(roles.multiplier))
    return DraftSection("fleet", purpose, lines, table)


def exchange_plan(records: dict[TableLocation, Sequence[str]]) -> list[DraftSection]:
    """Drafts a study of ICES DATRAS exchange files, whose columns are fixed."""
    files = list(dict.fromkeys(place.file for place in records))
    file = Line("file", files if len(files) > 1 else files[0])
    if absent := [kind for kind in ("HH", "HL") if not any(kind in kinds for kinds in records.values())]:
        file = Line("file", FILL_IN, f"List {', '.join(files)} and the file with the {absent[0]} records.")
    hauls = [Line("records", "HH"), Line("id", "HaulKey"), Line("year", "Year"), Line("effort", "HaulHours")]
    hauls += [
        Line("position", None, "Where each haul was shot, for maps.", is_hint=True),
        Line("latitude", "ShootLat", depth=2, is_hint=True),
        Line("longitude", "ShootLong", depth=2, is_hint=True),
    ]
    catch = [
        *(Line("records", "HL"), Line("haul", "HaulKey"), Line("species", "Taxon")),
        Line("amount", "NumberInHaul", "Numbers are wanted. For weights, write KgInHaul.", is_assumed=True),
    ]
    analysis = [
        Line("main", None),
        Line("method", "ratio", "Catch over effort in each year and stratum.", depth=2),
        hint(
            "strata", "Surveys, quarters and gears are pooled unless they are factors here.", ["Quarter"], 2
        ),
    ]
    return [
        opening("hour", "animals", "exclude"),
        DraftSection("hauls", "The HH records of a DATRAS exchange file.", [file, *hauls]),
        DraftSection("catch", "Its HL records, raised to the whole haul.", [file, *catch]),
        NO_FLEET,
        DraftSection(
            "factors", "Any field of HH.", [Line(name, None, is_hint=True) for name in _EXCHANGE_FACTORS]
        ),
        DraftSection("analyses", "", analysis),
    ]
