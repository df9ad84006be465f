"""Imports dbt and parses the project once, and forks for each run that a test asks for on standard input."""

import gc
import json
import os
import sys
from importlib import import_module
from pathlib import Path

from dbt.cli.main import dbtRunner

SLOW_TO_IMPORT = (
    "bycatch.publish.plugin",
    "bycatch.publish.documents",
    "bycatch.checks.inputs.warehouse",
    "bycatch.inputs.landing.raw_schema",
    "bycatch.warehouse.fits",
    "scipy.optimize",
    "scipy.sparse",
    "scipy.stats",
)


def run(manifest, arguments, environment, console):
    """With dbt's own exit codes. New variables need a new parse."""
    os.environ.clear()
    os.environ.update(environment)
    with Path(console).open("wb") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    sys.argv = ["dbt", *arguments]
    outcome = dbtRunner(None if "--vars" in arguments else manifest).invoke(arguments)
    return 0 if outcome.success else 2 if outcome.exception else 1


if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    gc.disable()
    for module in SLOW_TO_IMPORT:
        import_module(module)
    manifest = dbtRunner().invoke(["--quiet", "parse"]).result
    gc.freeze()
    for line in sys.stdin:
        if not (child := os.fork()):
            sys.exit(run(manifest, **json.loads(line)))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), file=answers, flush=True)
