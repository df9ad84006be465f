"""Runs dbt in a process of its own, which writes nothing into the installation."""

import filecmp
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from bycatch import __version__
from bycatch.api.dbt_process import EVENT
from bycatch.api.location import PROJECT
from bycatch.api.progress import Progress
from bycatch.console import printable
from bycatch.lifeline import as_parent
from bycatch.outputs.findings_file import Row, summarise

# dbt's parse of the project, which a run leaves for the next. It holds nothing of a study.
_PARSED = "partial_parse.msgpack"
_OUTCOME = "outcome.json"
_SECONDS_TO_STOP = 3
MOST_REASONS = 5


@dataclass
class DbtRun:
    returncode: int = 1
    errors: list[str] = field(default_factory=list)
    findings: list[Row] = field(default_factory=list)
    # The sentence that says which file lists the findings. It is None unless the run reached its last step.
    listing: str | None = None
    # False if the run stopped before dbt started.
    has_tables: bool = True

    @property
    def has_errors(self) -> bool:
        return any(finding["severity"] == "error" for finding in self.findings)

    @property
    def failure(self) -> str:
        """Why the run failed, or nothing if it did not."""
        if self.has_errors:
            return "\n".join([*summarise(self.findings), printable(self.listing or "")])
        if self.returncode == 0 and self.listing is not None:
            return ""
        if self.returncode < 0:
            return (
                f"The work was killed by signal {-self.returncode}. The machine may have run out of memory."
            )
        reasons = dict.fromkeys(printable(error.splitlines()[-1].strip()) for error in self.errors if error)
        # Windows has no signals, and gives a crash a code.
        lines = list(reasons)[:MOST_REASONS] or [f"The work ended with code {self.returncode}."]
        return "\n".join([*lines, "Add --verbose to the command to see dbt's log."])


def run_dbt(
    arguments: Sequence[str],
    study: Path,
    output: Path,
    verbose: int = 0,
    environment: Mapping[str, str] | None = None,
) -> DbtRun:
    # Windows cannot delete a file that a virus scanner is still reading.
    temporary = tempfile.TemporaryDirectory(prefix="bycatch-", ignore_cleanup_errors=True)
    with temporary as private, Progress(quiet=verbose > 0) as progress:
        work = Path(private)
        restore_parse(work)
        with subprocess.Popen(
            # -P keeps the files of the working folder from being imported.
            [sys.executable, "-P", "-m", "bycatch.api.dbt_process", *arguments],
            env=_environment(study, output, work, verbose) | dict(environment or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            assert process.stdout
            try:
                errors = _follow(process.stdout, progress)
                process.wait()
            except BaseException:
                _stop(process)
                raise
        if process.returncode in (0, 1):
            keep_parse(work)
        try:
            outcome = json.loads((work / _OUTCOME).read_bytes())
        except (OSError, ValueError):
            outcome = {}
    return DbtRun(process.returncode, errors, **outcome)


def _environment(study: Path, output: Path, work: Path, verbose: int) -> dict[str, str]:
    # Settings meant for the user's other dbt projects could select other nodes or another profile.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    inherited |= as_parent()
    return inherited | {
        # Not --vars, in which dbt would render a folder's name as Jinja.
        "BYCATCH_STUDY": str(study.expanduser().absolute()),
        "BYCATCH_OUTPUT": str(output.expanduser().absolute()),
        "BYCATCH_OUTCOME": str(work / _OUTCOME),
        "DBT_PROJECT_DIR": str(PROJECT),
        "DBT_PROFILES_DIR": str(PROJECT),
        "DBT_TARGET_PATH": str(work),
        "DBT_LOG_PATH": str(work),
        "DBT_LOG_LEVEL_FILE": "none",
        "DBT_LOG_LEVEL": ("none", "info", "debug")[min(verbose, 2)],
        "DBT_USE_COLORS": "false",
        "DBT_WRITE_JSON": "false",
        "DBT_USE_FAST_TEST_EDGES": "true",
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        "PYTHONIOENCODING": "utf-8:replace",
        "PYTHONUTF8": "1",
    }


def _follow(lines: Iterable[str], progress: Progress) -> list[str]:
    """Shows the steps and any log as they come, and gives dbt's error messages."""
    errors = []
    for line in lines:
        text, _, event = line.rstrip().partition(EVENT)
        if text:
            progress.say(text)
        match json.loads(event or "{}"):
            case {"step": step}:
                progress.step(*step)
            case {"error": error}:
                errors.append(error)
    return errors


def _stop(process: "subprocess.Popen[str]") -> None:
    """Gives dbt a moment to finish or undo a publication, which a kill would leave to the next build."""
    try:
        if os.name == "posix":
            process.send_signal(signal.SIGINT)
        process.wait(_SECONDS_TO_STOP)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
        process.wait()


def _cache() -> Path:
    folder = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    installation = hashlib.sha256(os.fsencode(PROJECT)).hexdigest()[:12]
    return Path(folder, "bycatch", f"{__version__}-{installation}")


def restore_parse(work: Path) -> None:
    with suppress(OSError, RuntimeError):
        shutil.copy2(_cache() / _PARSED, work)


def keep_parse(work: Path) -> None:
    """It only saves time, so a home folder that cannot be written is no error."""
    with suppress(OSError, RuntimeError):
        kept = _cache() / _PARSED
        if not (kept.exists() and filecmp.cmp(kept, work / _PARSED)):
            kept.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=kept.parent) as drafts:
                Path(shutil.copy(work / _PARSED, drafts)).replace(kept)
