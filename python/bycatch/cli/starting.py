"""`bycatch init`: copies an example, or drafts a study from the user's files."""

from collections.abc import Sequence
from pathlib import Path

import click

from bycatch.api.location import EXAMPLES
from bycatch.cli.json_schema import SCHEMA_FILE, schema_text
from bycatch.console import command_line, printable
from bycatch.phrases import plural
from bycatch.study.load import FILL_IN, STUDY_FILE

_SCHEMA_LINE = f"# yaml-language-server: $schema={SCHEMA_FILE}\n"
_DATA_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".gz", ".bz2", ".xz", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".parquet", ".sas7bdat", ".xpt", ".rds", ".rdata", ".rda", ".duckdb", ".sqlite", ".sqlite3", ".db"),
    ".zip",
}


def data_files_in(folder: Path) -> list[Path]:
    """In the folder and in its `data` folder."""
    return [
        path
        for path in (*sorted(folder.glob("*")), *sorted(folder.glob("[Dd]ata/*")))
        if path.is_file() and path.suffix.lower() in _DATA_SUFFIXES and not path.name.startswith((".", "~$"))
    ]


def copy_example(folder: Path, name: str) -> None:
    files = {path.name: path.read_bytes() for path in sorted((EXAMPLES / name).iterdir()) if path.is_file()}
    files[STUDY_FILE] = _SCHEMA_LINE.encode() + files[STUDY_FILE]
    _write_new(folder, files)
    click.echo(f"Copied the example {name} to {folder}. Build it with:")
    click.echo("  " + command_line("bycatch", "build", folder))


def draft_study(folder: Path, files: Sequence[Path]) -> None:
    from bycatch.cli.draft.drafting import draft

    _refuse_to_overwrite(folder / STUDY_FILE)
    drafted = draft(folder, files)
    for place, reason in drafted.unread.items():
        click.echo(printable(f"Left out {place}: {reason}"), err=True)
    if not drafted.text:
        raise click.ClickException(
            "No table could be read. Correct the files, or use --example in another folder."
        )
    _write_new(folder, {STUDY_FILE: (_SCHEMA_LINE + drafted.text).encode()})
    click.echo(f"Drafted {folder / STUDY_FILE} from the names and contents of the columns:")
    for role, label in drafted.tables:
        click.echo(printable(f"  {role:12}{label}"))
    for heading, lines in (("It assumes", drafted.assumed), ("The files do not settle", drafted.open)):
        if lines:
            click.echo("\n".join([f"{heading}:", *(printable(f"  {line}") for line in lines)]))
    gaps = len(drafted.open)
    to_fill = f", and replace {FILL_IN} on {plural(gaps, 'line')}" if gaps else ""
    click.echo(f"Read it through{to_fill}. Then run:")
    click.echo("  " + command_line("bycatch", "check", folder))


def _refuse_to_overwrite(path: Path) -> None:
    if path.exists() or path.is_symlink():
        raise click.ClickException(f"{path} already exists. Move it, or choose another folder.")


def _write_new(folder: Path, files: dict[str, bytes]) -> None:
    for name in files:
        _refuse_to_overwrite(folder / name)
    if not (folder / SCHEMA_FILE).exists():
        files = files | {SCHEMA_FILE: schema_text().encode()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        with (folder / name).open("xb") as file:
            file.write(content)
