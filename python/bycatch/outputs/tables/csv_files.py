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
        lists = ", ".join(f"list(distinct {identifier(name)})" for name in texts)
        [distinct] = results.session.execute(f"select {lists} from {results.tables[mart]}").fetchall()
        for name, values in zip(texts, distinct, strict=True):
            if formulas := [value for value in values or [] if as_spreadsheet_text(value) != value]:
                guarded = ", ".join(
                    f"{literal(text)}: {literal(as_spreadsheet_text(text))}" for text in formulas
                )
                selected[name] = f"coalesce(map {{{guarded}}}[{identifier(name)}], {identifier(name)})"
    return ", ".join(
        f"{value} as {identifier(as_spreadsheet_text(name))}" for name, value in selected.items()
    )
