"""Runs dbt, and dies with the command that started it, so that a killed build publishes nothing later."""

import os
import threading


def _exit_when_input_closes() -> None:
    while os.read(0, 1):
        pass
    os._exit(1)


if __name__ == "__main__":
    from dbt.cli.main import cli

    # On Windows a pending read of standard input blocks the loading of libraries.
    if os.name == "posix":
        threading.Thread(target=_exit_when_input_closes, daemon=True).start()
    cli(prog_name="dbt")
