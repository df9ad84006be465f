"""Reports a mistake in study.yml, a missing file or a missing column, before dbt is imported."""

import atexit
import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path

from bycatch.findings import MOST_FINDINGS_A_CHECK, Finding
from bycatch.outputs.findings_file import COLUMNS, Row
from bycatch.publish.notices import replace_findings, show_progress, tell_command
from bycatch.publish.workspace import Workspace
from bycatch.study.load import InvalidStudy, load_study

_SEVERITIES = ("error", "warning", "note")
_ORDER = ("check", "file", "row", "column", "analysis", "species", "message")


def stops_at_first_look(location: Path, output: Path) -> bool:
    """If there is such a mistake, writes the findings as a failed build does."""
    show_progress()
    workspace = Workspace(output)
    try:
        workspace.claim(start_afresh=False)
        findings = _mistakes(location, workspace)
    except Exception:
        # The build meets the same failure, such as a folder that cannot be written, and explains it.
        return False
    if not any(finding.severity == "error" for finding in findings):
        return False
    workspace.tidy()
    rows = as_rows(findings)
    tell_command(findings=rows, listing=replace_findings(workspace, rows), has_tables=False)
    return True


def _mistakes(location: Path, workspace: Workspace) -> list[Finding]:
    try:
        study = load_study(location)
    except InvalidStudy as invalid:
        return invalid.findings
    # The readers are slow to import, and a mistake in study.yml need not wait for them.
    from bycatch.inputs.landing.raw_schema import open_inputs

    shutil.rmtree(workspace.opened, ignore_errors=True)
    workspace.opened.mkdir(exist_ok=True)
    atexit.register(shutil.rmtree, workspace.opened, ignore_errors=True)
    return open_inputs(study, location, workspace.opened)


def as_rows(findings: Iterable[Finding]) -> list[Row]:
    """What the macro `bounded_findings` makes of them."""
    rows = [asdict(finding) for finding in dict.fromkeys(findings)]
    occurrences: Counter[tuple[str, str]] = Counter()
    turns: Counter[tuple] = Counter()
    for row in sorted(rows, key=_by("row", "species", "message")):
        occurrences[row["severity"], row["check"]] += row["stands_for"]
        turns[place := _by("severity", "check", "file", "column", "analysis")(row)] += 1
        row["turn"] = turns[place]
    kept, counts = [], Counter[tuple[str, str]]()
    for row in sorted(rows, key=_by("turn", "file", "column", "analysis", "message")):
        counts[kind := (row["severity"], row["check"])] += 1
        if counts[kind] <= MOST_FINDINGS_A_CHECK:
            message, value = re.sub(" +", " ", row["message"])[:2000], row["value"] and row["value"][:200]
            row |= {"message": message, "value": value, "occurrences": occurrences[kind]}
            kept.append({name: row[name] for name in COLUMNS})
    return sorted(kept, key=lambda row: (_SEVERITIES.index(row["severity"]), _by(*_ORDER)(row)))


def _by(*names: str) -> Callable[[Row], tuple]:
    """A blank row comes first, and any other blank last."""
    return lambda row: tuple(((row[name] is None) != (name == "row"), row[name]) for name in names)
