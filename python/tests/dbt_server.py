"""Imports dbt and the package once, and forks for each run that a test asks for on standard input."""

import gc
import json
import os
import sys
from importlib import import_module
from pathlib import Path

from bycatch.cli import dbt_child
from bycatch.cli.shortcuts.kept import KEPT, Kept

SLOW_TO_IMPORT = (
    "bycatch.publish.plugin",
    "bycatch.publish.documents",
    "bycatch.inputs.landing.raw_schema",
    "scipy.optimize",
    "scipy.sparse",
    "scipy.stats",
)


def warm_up():
    """A first parse also writes the code with which dbt reads its own files."""
    gc.disable()
    from dbt.cli.main import dbtRunner

    for module in SLOW_TO_IMPORT:
        import_module(module)
    manifest = dbtRunner().invoke(["--quiet", "parse"]).result
    gc.freeze()
    return manifest


def run(manifest, arguments, environment, console, is_plain):
    from dbt.cli.main import cli

    os.environ.clear()
    os.environ.update(environment)
    with Path(console).open("wb") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    sys.argv = ["dbt", *arguments]
    kept, code = Kept(Path(environment["DBT_TARGET_PATH"], KEPT)), 1
    try:
        if is_plain:
            cli()
        dbt_child.take_shortcuts(kept, verbose=1, skips=False)
        code = dbt_child.run_dbt(manifest)
        kept.save()
    except SystemExit as ending:
        code = ending.code
    except BaseException:
        sys.excepthook(*sys.exc_info())
    dbt_child.end(code or 0)


if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    manifest = warm_up()
    for line in sys.stdin:
        if not (child := os.fork()):
            run(manifest, **json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), file=answers, flush=True)
