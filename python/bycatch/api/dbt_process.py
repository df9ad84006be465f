"""The process in which dbt runs. It ends with its parent, so that a killed build publishes nothing later."""

import gc
import json
import os
import sys
from pathlib import Path
from typing import Any

from bycatch.lifeline import exit_with_parent

EVENT = "bycatch event: "


def main() -> int:
    """With dbt's own exit codes."""
    exit_with_parent()
    # Importing and parsing make a million objects that last, and no garbage. The plugin turns this on again.
    gc.disable()
    from bycatch.publish.first_look import stops_at_first_look
    from bycatch.publish.needs import start_workers, unneeded_nodes, valid_study

    location = Path(os.environ["BYCATCH_STUDY"])
    if stops_at_first_look(location, Path(os.environ["BYCATCH_OUTPUT"])):
        return 1
    study, arguments = valid_study(location), sys.argv[1:]
    if study and "--select" not in arguments:
        start_workers(study)
    from dbt.cli.main import dbtRunner

    outcome = dbtRunner(callbacks=[_pass_on]).invoke([*arguments, "--exclude", *unneeded_nodes(study)])
    return 0 if outcome.success else 2 if outcome.exception else 1


def _pass_on(event: Any) -> None:
    """Gives the parent a line of JSON for each step that starts, and for each error."""
    if event.info.name == "LogStartLine":
        line = {"step": [event.data.node_info.node_path, event.data.index, event.data.total]}
    elif event.info.name in ("RunResultError", "MainEncounteredError"):
        line = {"error": event.info.msg.strip()}
    else:
        return
    sys.stdout.write(EVENT + json.dumps(line) + "\n")
    sys.stdout.flush()


if __name__ == "__main__":
    sys.exit(main())
