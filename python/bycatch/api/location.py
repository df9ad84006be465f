"""Where the dbt project and its examples are: inside the installed package, or around it in a checkout."""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

PROJECT = _PACKAGE / "project" if (_PACKAGE / "project").is_dir() else _PACKAGE.parents[1]
EXAMPLES = PROJECT / "examples"
DEFAULT_EXAMPLE = "hammerhead_gillnet"


def example_names() -> list[str]:
    return sorted(study.parent.name for study in EXAMPLES.glob("*/study.yml"))


def python_problem() -> str | None:
    """uv ignores the upper limit in `requires-python`, so it can install where dbt would crash."""
    if sys.version_info < (3, 14):
        return None
    return (
        "bycatch needs Python 3.11, 3.12 or 3.13, because dbt does not start on this one, "
        f"{sys.version_info[0]}.{sys.version_info[1]}. Repeat your `uv tool install` or `uvx` command with "
        "the option `--python 3.13`."
    )
