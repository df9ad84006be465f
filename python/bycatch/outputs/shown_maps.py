"""The maps as they may be shown. They are guarded with or without `confidential`."""

from bycatch.display.blocks import percent
from bycatch.display.results import Results
from bycatch.sql import identifier, literal
from bycatch.study.exports import FEWEST_MAPPED_HAULS

GUARDED = ("effort_map", "bycatch_map", "closure_cells")


def guard_maps(results: Results) -> None:
    """Points the map marts at what may be shown of them, and says how much that leaves out."""
    if not results.study.positions:
        return
    for mart in GUARDED[:2]:
        columns = ", ".join(map(identifier, results.column_types(mart)))
        rows = f"select {columns} from disclosure.shown_maps where mart = {literal(mart)}"
        results.tables[mart] = f"({rows} and year is not null)"
        results.all_years[mart] = f"({rows} and year is null)"
    results.tables["closure_cells"] = "disclosure.shown_closure_cells"
    results.map_notice = " ".join([_rule(results), *_amounts(results), *_remedies(results)])


def too_few(results: Results) -> str:
    rule = results.study.confidential
    vessels = f" or {rule.min_vessels} vessels" if rule and rule.min_vessels > 1 else ""
    return f"{FEWEST_MAPPED_HAULS} hauls{vessels}"


def _rule(results: Results) -> str:
    strata = "No bycatch is mapped in a withheld stratum. " * bool(results.study.confidential)
    return (
        f"Maps and their tables leave out whatever rests on fewer than {too_few(results)} in a cell, and "
        "whatever would give it away by subtraction. A map of all years may lack a cell's withheld years. "
        f"{strata}The database has them all."
    )


def _amounts(results: Results) -> list[str]:
    """A share gives away the total that it is a share of, so it needs that to be granted."""
    shares = results.query("""
        with shown as (
            select
                unnest(['fleet', 'hauls']) as input, year, unnest([fleet_effort, observed_hauls]) as amount
            from disclosure.shown_maps where mart = 'effort_map'
        )
        select
            input,
            any_value(if(input = 'fleet', effort, hauls)) as total,
            round(1 - coalesce(sum(amount) filter (shown.year is not null), 0) / total, 9) + 0 as yearly,
            round(1 - coalesce(sum(amount) filter (shown.year is null), 0) / total, 9) + 0 as whole
        from disclosure.map_verdicts left join shown using (input)
        where kind = 'whole' and is_granted
            and input in (select input from disclosure.map_atoms where map_north is not null)
        group by input order by input
    """)
    names = {"fleet": "the fleet's effort", "hauls": "the observed hauls"}
    return [
        f"Of {names[row['input']]}, {percent(row['yearly'])} is withheld from the yearly maps and "
        f"{percent(row['whole'])} from the map of all years, counting any that has no position."
        for row in shares
    ]


def _remedies(results: Results) -> list[str]:
    study, said = results.study, ["Larger cells, set with `map: {cell: SIZE}`, withhold less."]
    if study.fleet and "fleet" in study.positions:
        if not study.fleet.hauls:
            said.append("A logbook row counts as one haul. If it stands for more, say so with `fleet.hauls`.")
        if study.confidential and not study.fleet.vessel:
            said.append(
                "The logbook names no vessels, so only the observed ones count. Add `fleet.vessel` to count "
                "the rest."
            )
    return said
