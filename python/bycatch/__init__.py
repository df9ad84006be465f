"""Annual bycatch with intervals, and abundance indices, from observer hauls and logbooks.

`build` runs a whole study, and `read_results` opens what a build published. `bycatch.estimators` fits one
method to data frames.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bycatch.api.building import BuildError, build
    from bycatch.api.results import BuildResults, read_results

__all__ = ["FORMAT_VERSION", "BuildError", "BuildResults", "__version__", "build", "read_results"]
__version__ = "1.0.0"

# Rises when a published database needs a migration to be read.
FORMAT_VERSION = 1

# Each is imported when it is first used, so that `bycatch --help` does not wait for pandas.
_MODULES = {
    "build": "building",
    "BuildError": "building",
    "read_results": "results",
    "BuildResults": "results",
}


def __getattr__(name: str) -> Any:
    if name == "estimators":
        return import_module("bycatch.estimators")
    if name in _MODULES:
        return getattr(import_module(f"bycatch.api.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'bycatch' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "estimators"]
