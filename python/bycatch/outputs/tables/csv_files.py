"""One CSV file a mart."""

from pathlib import Path

from bycatch.display.results import Results
from bycatch.outputs.findings_file import as_spreadsheet_text, mark_for_excel
from bycatch.sql import identifier, literal


def write_csv_files(results: Results, folder: Path) -> None:
    folder.mkdir()
    for mart, table in results.tables.items():
        results.session.execute(
            f"copy (select {_guarded_columns(results, mart)} from {table}) "
            f"to {literal(folder / f'{mart}.csv')} (format csv, header, use_tmp_file false)"
        )
        mark_for_excel(folder / f"{mart}.csv")
    if results.notices:
        (folder / "WITHHELD.txt").write_text("\n\n".join(results.notices) + "\n", encoding="utf-8")


def _guarded_columns(results: Results, mart: str) -> str:
    """A select list in which text that starts like a formula has its apostrophe."""
    types = results.column_types(mart)
    selected = {name: identifier(name) for name in types}
    texts = [name for name, kind in types.items() if kind == "VARCHAR"]
    if texts and results.row_count(mart):
        # Most text starts with a letter, and so is no formula.
        found = results.query(
            f"select distinct text from (select unnest([{', '.join(map(identifier, texts))}]) as text "
            f"from {results.tables[mart]}) where text not between 'A' and 'zz'"
        )
        guarded = {row["text"]: as_spreadsheet_text(row["text"]) for row in found}
        if pairs := ", ".join(
            f"{literal(old)}: {literal(new)}" for old, new in guarded.items() if new != old
        ):
            for name in texts:
                selected[name] = f"coalesce(map {{{pairs}}}[{identifier(name)}], {identifier(name)})"
    return ", ".join(
        f"{value} as {identifier(as_spreadsheet_text(name))}" for name, value in selected.items()
    )
