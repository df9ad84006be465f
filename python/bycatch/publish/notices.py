"""How a build tells the user, and the command that started it, what it found."""

import json
import logging
import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from bycatch.outputs.findings_file import Row, is_users_own, write_findings
from bycatch.publish.workspace import FINDINGS, Workspace, sync


def show_progress() -> None:
    logger = logging.getLogger("bycatch")
    if not logger.handlers:
        logger.addHandler(logging.StreamHandler())
        logger.setLevel(logging.INFO)
        logger.propagate = False


def tell_command(**outcome: object) -> bool:
    """False under a plain dbt. The command cannot rely on findings.csv, which Excel may have locked."""
    if path := os.environ.get("BYCATCH_OUTCOME"):
        with suppress(OSError), Path(path).open("w", encoding="utf-8") as file:
            json.dump(outcome, file)
    return bool(path)


def replace_findings(workspace: Workspace, findings: list[Row]) -> str:
    """Says where the findings are. They stay in a spare file if findings.csv cannot be replaced."""
    remove_spare_findings(workspace)
    target = workspace.output / FINDINGS
    # An earlier spare may be open in Excel too.
    spare = next(path for n in count(1) if not (path := workspace.private / f"findings-{n}.csv").exists())
    try:
        write_findings(findings, spare)
        sync(spare)
    except OSError:
        return f"The findings could not be written, so any {target} is out of date."
    try:
        if is_users_own(target):
            return f"The findings are listed in {spare}."
        spare.replace(target)
    except OSError:
        return (
            f"{target} is out of date: it could not be replaced, and may be open in another program. "
            f"The findings are listed in {spare}."
        )
    return f"The findings are listed in {target}."


def remove_spare_findings(workspace: Workspace) -> None:
    for path in workspace.private.glob("findings-*.csv"):
        with suppress(OSError):
            path.unlink()
