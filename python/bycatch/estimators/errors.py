"""How findings reach a caller: as a frame, a warning or an exception."""

from collections.abc import Iterable, Mapping

import pandas as pd

from bycatch.findings import FINDING_COLUMNS, Finding, bounded_rows

MOST_SHOWN = 6
# As in a spreadsheet, whose first row has the headers.
FIRST_ROW = 2


class InvalidInput(ValueError):
    """An estimator's arguments or frames have mistakes.

    Attributes
    ----------
    findings : pandas.DataFrame
        One row for each mistake, with its frame, row, column and remedy.
    """

    def __init__(self, message: str, findings: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.findings = findings


def findings_frame(findings: Iterable[Finding], indexes: Mapping[str, pd.Index]) -> pd.DataFrame:
    """The columns of a build's findings, and `label`, which is the row's in the index of its frame."""
    rows = bounded_rows(findings)
    labels = [row["row"] and indexes[row["file"]][row["row"] - FIRST_ROW] for row in rows]
    frame = pd.DataFrame(rows, columns=FINDING_COLUMNS).astype({"row": "Int64"})
    return frame.assign(label=pd.Series(labels, dtype=object))


def summary(findings: pd.DataFrame) -> str:
    """The first finding of each check and column."""
    firsts = findings.drop_duplicates(["check", "file", "column"]).head(MOST_SHOWN)
    lines = []
    for finding in firsts.to_dict("records"):
        place = [finding["file"], pd.notna(finding["row"]) and f"index {finding['label']}"]
        place.append(pd.notna(finding["column"]) and f"column {finding['column']}")
        where = ", ".join(each for each in place if isinstance(each, str))
        lines.append(f"{where}: {finding['message']}" if where else finding["message"])
    more = findings.drop_duplicates("check").occurrences.sum() - len(firsts)
    return "\n".join(lines) + (f"\nSee `findings` for {more:,} more." if more else "")


def raise_errors(findings: Iterable[Finding], indexes: Mapping[str, pd.Index]) -> None:
    if errors := [finding for finding in findings if finding.severity == "error"]:
        frame = findings_frame(errors, indexes)
        raise InvalidInput(summary(frame), frame)
