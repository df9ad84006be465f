"""Reports a mistake in study.yml, a missing file or a missing column, before dbt is imported."""

import atexit
import shutil
from pathlib import Path

from bycatch.findings import Finding, bounded_rows
from bycatch.publish.notices import replace_findings, show_progress, tell_command
from bycatch.publish.workspace import Workspace
from bycatch.study.load import InvalidStudy, load_study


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
    rows = bounded_rows(findings)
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
