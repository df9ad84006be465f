"""What a dbt command asks for, which decides whether the working database is started afresh."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Self

# The default in selectors.yml.
WHOLE_SELECTOR = "study"
_NARROWING = ("SELECT", "RESOURCE_TYPES", "EXCLUDE_RESOURCE_TYPES")


@dataclass(frozen=True)
class Invocation:
    makes_models: bool
    is_whole_build: bool
    is_retry: bool
    # `--full-refresh`, which reuses no fit.
    refits: bool
    # The option, if any, with which dbt would hand each model only some of its rows.
    thinning: str | None

    @classmethod
    def of(cls, flags: Any, unneeded: Collection[str]) -> Self:
        """A build is still whole if it excludes only the `unneeded` selectors."""
        # A retry takes on the flags of the command that it repeats, all but the command line.
        words = str(getattr(flags, "INVOCATION_COMMAND", "")).split()
        is_retry = next((word for word in words if word in ("retry", flags.WHICH)), None) == "retry"
        is_narrowed = any(getattr(flags, name, None) for name in _NARROWING)
        is_narrowed |= not set(getattr(flags, "EXCLUDE", None) or ()) <= set(unneeded)
        is_narrowed |= getattr(flags, "SELECTOR", None) not in (None, WHOLE_SELECTOR)
        thinning = [f"--{name.lower()}" for name in ("EMPTY", "SAMPLE") if getattr(flags, name, None)]
        return cls(
            makes_models=flags.WHICH in ("build", "run"),
            is_whole_build=flags.WHICH == "build" and not is_narrowed and not is_retry,
            is_retry=is_retry,
            refits=bool(getattr(flags, "FULL_REFRESH", False)),
            thinning=next(iter(thinning), None),
        )
