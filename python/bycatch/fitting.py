"""What a method is given and what it returns, in a build and in the library alike."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, Self

import pandas as pd

from bycatch.findings import Finding

# Like the built-in `map`. A build passes one that uses worker processes.
Run = Callable[..., Iterable[Any]]


class Tables(Protocol):
    """The sums of some analyses. A build takes them from SQL, and the library from the user's frames.

    Each has the name and columns of its dbt model, without the prefix: `cells` is `int_cells`. The rows are
    in no order.
    """

    def __getitem__(self, table: str) -> pd.DataFrame: ...

    def read(self, table: str, columns: Sequence[str]) -> pd.DataFrame:
        """Only these columns, for a table that may be as long as the logbook."""

    def only(self, analyses: Collection[str]) -> Self: ...


@dataclass
class Fitted:
    """Named frames of results, and what the user should know about them."""

    results: dict[str, pd.DataFrame] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def combined(fits: Iterable[Fitted]) -> Fitted:
    """All of their results, and each finding once."""
    frames, findings = defaultdict(list), []
    for fit in fits:
        findings += fit.findings
        for name, frame in fit.results.items():
            frames[name].append(frame)
    results = {name: pd.concat(each, ignore_index=True) for name, each in frames.items()}
    return Fitted(results, list(dict.fromkeys(findings)))
