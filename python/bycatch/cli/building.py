"""`bycatch build`, `bycatch check` and `bycatch publish`."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Thread

import click

from bycatch.api.dbt_run import DbtRun, run_dbt
from bycatch.console import printable
from bycatch.findings import MOST_FINDINGS_A_CHECK
from bycatch.outputs.findings_file import Row, as_line, summarise
from bycatch.publish.workspace import DATABASE, FINDINGS, Workspace, read_ending

MOST_SHOWN_A_CHECK = 5

_CHECK_INPUT = ["build", "--select", "+input_findings"]
_RESULTS = {
    "report.html": "the report: start here",
    DATABASE: "every result, for `bycatch query`, R or SQL",
    "results.docx": "the methods and tables for a working paper",
    "results.xlsx": "the results as a workbook",
    "csv": "the results as CSV files",
    "bycatch_map.geojson": "the map of bycatch, for a GIS",
    "assessment": "blocks for Stock Synthesis and JABBA",
    FINDINGS: "warnings and notes",
}


def build(study: Path, output: Path, verbose: int, refit: bool = False) -> bool:
    output = output.expanduser()
    run = run_dbt(["build", *["--full-refresh"] * refit], study, output, verbose)
    if run.failure:
        click.echo(f"The build stopped. Any earlier results are as they were.\n{run.failure}", err=True)
        return False
    click.echo(read_ending(output))
    click.echo("\n" + "\n".join(summarise(run.findings)))
    _list_results(output)
    return True


def publish(output: Path) -> None:
    output = output.expanduser()
    workspace = Workspace(output)
    if not workspace.has_unpublished:
        raise click.ClickException(f"No finished build is waiting in {output}. Run `bycatch build`.")
    workspace.publish_waiting()
    click.echo(read_ending(output))
    _list_results(output)


def check(study: Path, output: Path | None, verbose: int) -> bool:
    with tempfile.TemporaryDirectory(prefix="bycatch-check-", ignore_cleanup_errors=True) as private:
        folder = output.expanduser() if output else Path(private)
        # This process is idle while dbt works.
        Thread(target=import_module, args=["bycatch.cli.understood"]).start()
        run = run_dbt(_CHECK_INPUT, study, folder, verbose)
        findings = run.findings
        if run.failure and not run.has_errors:
            click.echo(run.failure, err=True)
            return False
        if not (output or run.has_tables):
            _print_findings(findings, most_a_check=MOST_FINDINGS_A_CHECK)
            click.echo(summarise(findings)[0].rstrip(":") + ".")
            return False
        _print_verdict(run, findings, is_listed=bool(output))
        # After a failed step, the working database may hold an earlier run's tables.
        if run.has_tables and not any(finding["check"] == "build_failed" for finding in findings):
            _print_understood(study, folder)
    return not run.returncode


def _print_verdict(run: DbtRun, findings: Sequence[Row], is_listed: bool) -> None:
    left_out = _print_findings(findings)
    if is_listed:
        click.echo(printable(run.listing or ""))
    elif left_out:
        click.echo("Add --output FOLDER to get the rest in findings.csv.")
    click.echo(summarise(findings)[0].rstrip(":") + "." if run.returncode else "The input is fit to build.")


def _print_understood(study: Path, output: Path) -> None:
    from bycatch.cli.understood import print_understood
    from bycatch.study.load import InvalidStudy, load_study

    with suppress(InvalidStudy):
        print_understood(Workspace(output).database, load_study(study.expanduser()))


def _print_findings(findings: Sequence[Row], most_a_check: int = MOST_SHOWN_A_CHECK) -> int:
    """Prints the first few of each check, and says how many it left out."""
    shown: Counter[tuple[str, str]] = Counter()
    totals = {}
    for finding in findings:
        kind = finding["severity"], finding["check"]
        totals[kind] = int(finding["occurrences"] or 1)
        if shown[kind] < most_a_check:
            shown[kind] += 1
            click.echo(f"{finding['severity']}: {as_line(finding).strip()}")
    rest = {kind: total - shown[kind] for kind, total in totals.items() if total > shown[kind]}
    for (severity, name), count in rest.items():
        click.echo(f"{severity}: and {count:,} more of the kind '{name.replace('_', ' ')}'")
    return sum(rest.values())


def _list_results(output: Path) -> None:
    click.echo(f"\nThe results are in {printable(str(output.absolute()))}")
    for name, purpose in _RESULTS.items():
        if (output / name).exists():
            click.echo(f"  {name:{max(map(len, _RESULTS))}} {purpose}")
