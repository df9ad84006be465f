"""Where the dbt project and its examples are: inside the installed package, or around it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

PROJECT = _PACKAGE / "project" if (_PACKAGE / "project").is_dir() else _PACKAGE.parents[1]
EXAMPLES = PROJECT / "examples"
DEFAULT_EXAMPLE = "hammerhead_gillnet"


def example_names() -> list[str]:
    return sorted(study.parent.name for study in EXAMPLES.glob("*/study.yml"))
