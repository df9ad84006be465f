"""What loading one of a table's files gives, and how its findings are kept to a readable number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from duckdb import DuckDBPyConnection

from bycatch.findings import MOST_FINDINGS_A_CHECK, Finding
from bycatch.inputs.formats.cells import Scan


@dataclass
class LoadedFile:
    # Selects `row`, and then the requested columns under the names v0, v1 and so on.
    query: str
    rows: int
    # The scan that succeeded.
    scan: Scan
    findings: list[Finding] = field(default_factory=list)
    # The decimal marks and date orders that the file proves.
    conventions: set[str] = field(default_factory=set)


def _standing_for(findings: Sequence[Finding], total: int) -> list[Finding]:
    """Keeps the first few of `total` findings. The last one kept counts for all that are left out."""
    kept = list(findings[:MOST_FINDINGS_A_CHECK])
    if kept:
        kept[-1] = replace(kept[-1], stands_for=total - sum(finding.stands_for for finding in kept[:-1]))
    return kept


def first_findings(
    session: DuckDBPyConnection,
    query: str,
    describe: Callable[..., Finding],
    most: int = MOST_FINDINGS_A_CHECK,
) -> list[Finding]:
    """Describes the first rows of a query, in the order of its columns. The last counts for the rest."""
    rows = session.execute(f"select *, count(*) over () from ({query}) order by all limit {most}").fetchall()
    return _standing_for([describe(*row[:-1]) for row in rows], rows[0][-1] if rows else 0)


def bounded(findings: Sequence[Finding]) -> list[Finding]:
    """Drops repeated findings, and keeps only the first few of each check and column."""
    groups: dict[tuple[str, str, str | None], list[Finding]] = {}
    for finding in dict.fromkeys(findings):
        groups.setdefault((finding.severity, finding.check, finding.column), []).append(finding)
    return [
        finding
        for group in groups.values()
        for finding in _standing_for(group, sum(finding.stands_for for finding in group))
    ]
