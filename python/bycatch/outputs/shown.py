"""Finds the tables that may be shown, and says what is withheld from them."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from bycatch.display.results import Described, Results
from bycatch.outputs.shown_maps import GUARDED, guard_maps
from bycatch.sql import identifier
from bycatch.study.schema import Study


def shown_results(session: DuckDBPyConnection, study: Study, marts: Sequence[Described]) -> Results:
    results = Results(
        session, study, list(marts), {mart.name: f"main.{identifier(mart.name)}" for mart in marts}
    )
    guard_maps(results)
    if not study.confidential:
        return results
    known = {row["mart"]: row for row in results.query("from disclosure.shown_marts")}
    in_part, whole = [], []
    for mart in list(results.tables):
        if mart in GUARDED:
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
