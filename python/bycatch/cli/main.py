"""The commands and their options. Each imports its work only when it runs, so that --help is instant."""

import signal
import sys
from pathlib import Path
from typing import Any

import click

from bycatch import __version__
from bycatch.api.location import DEFAULT_EXAMPLE, example_names, python_problem
from bycatch.console import decoded, prepare_output

INTERRUPTED = 130

_PATH = click.Path(path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)
_EXISTING = click.Path(exists=True, path_type=Path)

_study = click.argument("study", type=_PATH, default=".")
_verbose = click.option("-v", "--verbose", count=True, help="Show dbt's log. Give it twice for the SQL too.")
_results = click.option(
    "-o", "--output", type=_PATH, default="results", show_default=True, help="A build's folder or database."
)
_csv = click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with every digit, instead of a table.")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of the work, not of the alphabet."""
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        prepare_output()
        if problem := python_problem():
            raise click.ClickException(problem)
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("\nStopped.", err=True)
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(
                f"{place}{error.strerror}." if error.strerror else str(error)
            ) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bycatch", message="%(prog)s %(version)s")
def main() -> None:
    """Estimate annual bycatch, with intervals, from observer hauls and logbooks.

    A study is a folder with a study.yml and your own files. To try one:

    \b
      bycatch init demo
      bycatch build demo
      bycatch query "select * from annual_bycatch"

    The exit code is 0 for success, 1 for failure, 2 for a wrong command line and 130 after Ctrl-C.
    """


@main.command(short_help="Start a study, from your own files or from an example.")
@click.argument("folder", type=_FOLDER)
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--example", type=click.Choice(example_names()), help="Copy this example.")
def init(folder: Path, files: tuple[Path, ...], example: str | None) -> None:
    """Start a study in FOLDER. Nothing is overwritten.

    With FILES, or with data files already in FOLDER, this drafts a commented study.yml from their columns.
    Otherwise it copies an example.
    """
    from bycatch.cli import starting

    if files and example:
        raise click.UsageError("Give either FILES or --example.")
    own_files = [] if example else list(files) or starting.data_files_in(folder)
    if own_files:
        starting.draft_study(folder, own_files)
    else:
        starting.copy_example(folder, example or DEFAULT_EXAMPLE)


@main.command(short_help="Check a study's input, without fitting anything.")
@_study
@click.option("-o", "--output", type=_FOLDER, help="Also write findings.csv into this folder.")
@_verbose
def check(study: Path, output: Path | None, verbose: int) -> None:
    """List what is wrong with the input of STUDY, without fitting anything.

    STUDY is a folder with a study.yml, or the file itself. The default is this folder.
    """
    from bycatch.cli import building

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(0 if building.check(study, output, verbose) else 1)


@main.command(short_help="Build a study's estimates, report and exports.")
@_study
@click.option("-o", "--output", type=_FOLDER, default="results", show_default=True, help="Where results go.")
@click.option("--refit", is_flag=True, help="Fit every analysis again, and reuse no earlier fit.")
@_verbose
def build(study: Path, output: Path, refit: bool, verbose: int) -> None:
    """Build STUDY into a database, a report and exports.

    STUDY is a folder with a study.yml, or the file itself. The default is this folder. A build that fails
    lists its problems in findings.csv, and leaves earlier results as they were.
    """
    from bycatch.cli import building

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(0 if building.build(study, output, verbose, refit) else 1)


@main.command(short_help="Complete a build that an open file blocked.")
@click.option(
    "-o", "--output", type=_FOLDER, default="results", show_default=True, help="The build's folder."
)
def publish(output: Path) -> None:
    """Put a finished build in place, once the file that blocked it has been closed.

    Windows cannot replace a file that Excel or R has open. The build is then kept, and need not run again.
    """
    from bycatch.cli import building

    building.publish(output)


@main.command(short_help="Run SQL on the results.")
@click.argument("sql")
@_results
@_csv
def query(sql: str, output: Path, as_csv: bool) -> None:
    """Run SQL on a build's database, which is opened read-only.

    SQL is the query itself, a file that ends in .sql, or - for standard input.

    \b
      bycatch query "show tables"
      bycatch query "select species, year, estimate from annual_bycatch" --csv
    """
    from bycatch.cli.results import print_query

    try:
        if sql == "-":
            sql = decoded(sys.stdin.buffer.read())
        elif sql.lower().endswith(".sql"):
            sql = decoded(Path(sql).read_bytes())
    except UnicodeDecodeError as error:
        raise click.ClickException("The SQL is not valid text. Save it as UTF-8.") from error
    print_query(output, sql, as_csv)


@main.command(short_help="Show how one estimate was reached.")
@click.argument("analysis")
@click.argument("species")
@click.argument("year", type=int)
@click.option("--disposition", help="Explain only this one. The default is each in turn.")
@_results
@click.option(
    "--top", type=click.IntRange(1, 10**9), default=10, show_default=True, help="How many strata and hauls."
)
@click.option("--sql", "only_sql", is_flag=True, help="Print only the SQL.")
def explain(
    analysis: str, species: str, year: int, disposition: str | None, output: Path, top: int, only_sql: bool
) -> None:
    """Show the strata, formula and hauls behind an estimate, and SQL that gives the same.

    \b
      bycatch explain all_annual "scalloped hammerhead" 2002 --disposition dead
    """
    from bycatch.cli.explain.account import print_accounts, print_sql
    from bycatch.cli.explain.subject import find_subjects
    from bycatch.cli.results import opened

    with opened(output) as database:
        subjects = find_subjects(database, analysis, species, year, disposition)
        if only_sql:
            print_sql(subjects)
        else:
            print_accounts(database, subjects, top)


@main.command(short_help="Say which estimates and inputs differ between two builds.")
@click.argument("old", type=_EXISTING)
@click.argument("new", type=_EXISTING)
@click.option(
    "--over",
    type=click.FloatRange(min=0),
    default=0.001,
    show_default=True,
    metavar="PERCENT",
    help="List only estimates that moved by more than this.",
)
@click.option("--exit-code", is_flag=True, help="Exit with 1 if any estimate moved.")
@_csv
def diff(old: Path, new: Path, over: float, exit_code: bool, as_csv: bool) -> None:
    """Say which inputs changed from OLD to NEW, and which estimates moved.

    Each is a build's output folder or its database.
    """
    from bycatch.cli.comparing import print_differences

    moved = print_differences(old, new, over / 100, as_csv)
    sys.exit(1 if moved and exit_code else 0)


@main.command(short_help="Print the JSON Schema of study.yml.")
def schema() -> None:
    """Print the JSON Schema with which editors complete and check study.yml."""
    from bycatch.cli.json_schema import schema_text

    click.echo(schema_text(), nl=False)
