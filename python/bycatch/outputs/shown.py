"""Finds the tables and maps that may be shown, and says what is withheld from them."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from bycatch.display.formats import percent
from bycatch.display.results import Described, Results
from bycatch.sql import identifier, literal
from bycatch.study.exports import FEWEST_MAPPED_HAULS
from bycatch.study.schema import Study

MAP_MARTS = ("effort_map", "bycatch_map", "closure_cells")


def shown_results(session: DuckDBPyConnection, study: Study, marts: Sequence[Described]) -> Results:
    results = Results(
        session, study, list(marts), {mart.name: f"main.{identifier(mart.name)}" for mart in marts}
    )
    _guard_maps(results)
    if not study.confidential:
        return results
    known = {row["mart"]: row for row in results.query("from disclosure.shown_marts")}
    in_part, whole = [], []
    for mart in list(results.tables):
        if mart in MAP_MARTS:
            continue
        rows = results.row_count(mart)
        if mart in known and not known[mart]["reason"]:
            results.tables[mart] = f"shown.{identifier(mart)}"
            if withheld := known[mart]["withheld_rows"]:
                in_part.append(f"{mart} ({withheld:,} of {rows:,})")
        elif rows:
            del results.tables[mart]
            whole.append(
                f"{mart} ({known[mart]['reason'] if mart in known else 'no confidentiality rule covers it'})"
            )
            if mart not in known:
                results.warnings.append(f"{mart} has no confidentiality rule, so it is only in the database.")
    levels = session.sql("select figure from disclosure.cleared_figures where kind = 'level'").fetchall()
    results.named_levels = {
        name: {level for ((factor, level),) in levels if factor == name} for name in study.factors
    }
    results.notices = [
        f"Figures that rest on fewer than {study.confidential.min_vessels} vessels are withheld, and so are "
        "figures from which one of those could be worked out by subtraction. The column `withheld` marks "
        "their rows. The details of findings are withheld too. The database and findings.csv contain "
        "everything, and are as confidential as the input.",
        *([f"Rows withheld: {', '.join(in_part)}."] if in_part else []),
        *([f"Tables withheld whole: {'; '.join(whole)}."] if whole else []),
    ]
    return results


def _guard_maps(results: Results) -> None:
    """Points the map marts at what may be shown, with or without `confidential`, and says what is not."""
    if not results.study.positions:
        return
    for mart in MAP_MARTS[:2]:
        columns = ", ".join(map(identifier, results.column_types(mart)))
        rows = f"select {columns} from disclosure.shown_maps where mart = {literal(mart)}"
        results.tables[mart] = f"({rows} and year is not null)"
        results.all_years[mart] = f"({rows} and year is null)"
    results.tables["closure_cells"] = "disclosure.shown_closure_cells"
    results.map_notice = " ".join([_map_rule(results), *_withheld_shares(results), *_remedies(results)])


def too_few(results: Results) -> str:
    rule = results.study.confidential
    vessels = f" or {rule.min_vessels} vessels" if rule and rule.min_vessels > 1 else ""
    return f"{FEWEST_MAPPED_HAULS} hauls{vessels}"


def _map_rule(results: Results) -> str:
    strata = "No bycatch is mapped in a withheld stratum. " * bool(results.study.confidential)
    return (
        f"Maps and their tables leave out whatever rests on fewer than {too_few(results)} in a cell, and "
        "whatever would give it away by subtraction. A map of all years may lack a cell's withheld years. "
        f"{strata}The database has them all."
    )


def _withheld_shares(results: Results) -> list[str]:
    """Says what share the maps withhold, but only where the total, which a share reveals, may be shown."""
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
    study, sentences = results.study, ["Larger cells, set with `map: {cell: SIZE}`, withhold less."]
    if study.fleet and "fleet" in study.positions:
        if not study.fleet.hauls:
            sentences.append(
                "A logbook row counts as one haul. If it stands for more, say so with `fleet.hauls`."
            )
        if study.confidential and not study.fleet.vessel:
            sentences.append(
                "The logbook names no vessels, so only the observed ones count. Add `fleet.vessel` to count "
                "the rest."
            )
    return sentences
