"""Runs dbt, and dies with the command that started it, so that a killed build publishes nothing later."""

import atexit
import gc
import os
import sys
from pathlib import Path
from typing import Any

from bycatch.cli.project import PROJECT
from bycatch.cli.shortcuts import importing
from bycatch.cli.shortcuts.kept import KEPT, PARSED, Kept
from bycatch.lifeline import exit_with_parent


def take_shortcuts(kept: Kept, verbose: int, skips: bool) -> None:
    importing.write_serializers_on_demand()
    # dbt's modules import each other in circles, which only this order resolves.
    import dbt.cli.main  # noqa: F401

    from bycatch.cli.shortcuts import compiling, events, running, skipping, starting, templates

    starting.start_quickly()
    templates.compile_once(kept)
    templates.narrow_contexts()
    compiling.join_ctes_quickly()
    # The second --verbose shows every event, and each statement as dbt writes it.
    if verbose < 2:
        events.drop_unread_events(verbose)
        running.run_directly()
    if skips:
        compiling.write_no_sql()
        skipping.Skipping(kept).install()


def run_dbt(manifest: Any) -> int:
    """With dbt's own exit codes."""
    from dbt.cli.main import dbtRunner

    outcome = dbtRunner(manifest).invoke(sys.argv[1:])
    return 0 if outcome.success else 2 if outcome.exception else 1


def end(code: int) -> None:
    """Python would take a third of a second to free objects that the system frees at once."""
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)


def main() -> None:
    exit_with_parent()
    # Importing and parsing make a million objects that last, and no garbage. The plugin turns this on again.
    gc.disable()
    target = Path(os.environ["DBT_TARGET_PATH"])
    kept = Kept(target / KEPT)
    importing.compile_dataclasses_once(kept)
    from bycatch.publish.first_look import stops_at_first_look

    study, output = Path(os.environ["BYCATCH_STUDY"]), Path(os.environ["BYCATCH_OUTPUT"])
    if stops_at_first_look(study, output):
        end(1)
    if "--select" not in sys.argv:
        from bycatch.cli.shortcuts.preparing import start_workers

        start_workers(study)
    take_shortcuts(kept, int(os.environ["BYCATCH_VERBOSE"]), skips=True)
    from bycatch.cli.shortcuts.parsing import parsed_project

    code = run_dbt(parsed_project(PROJECT, target / PARSED))
    kept.save()
    end(code)


if __name__ == "__main__":
    main()
