"""Cleans the user's frames as staging cleans files, and finds each value that cannot be used."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bycatch.estimators.errors import FIRST_ROW, raise_errors
from bycatch.findings import MOST_FINDINGS_A_CHECK, Finding, Severity, suggest
from bycatch.study.base import fold, tidy
from bycatch.study.names import Names
from bycatch.study.schema import Study

HUGE, TINY = 1e18, 1e-18
# The least and the most that each number may be, and how to say so.
_AMOUNT, _POSITIVE = (0, HUGE, "0 or more"), (TINY, HUGE, "above 0")
RANGES = {
    **dict.fromkeys(["catch", "effort", "effort_se", "hauls"], _AMOUNT),
    **dict.fromkeys(["haul_effort", "weight", "area"], _POSITIVE),
    **dict.fromkeys(["x", "y"], (-70_000, 70_000, "in km")),
    "year": (1, 2199, "a whole year, such as 2019"),
    "latitude": (-90, 90, "from -90 to 90 degrees"),
    "longitude": (-180, 360, "from -180 to 360 degrees"),
    "covariate": (-HUGE, HUGE, "finite"),
}
AXES = {"latitude": "north", "y": "north", "longitude": "east", "x": "east"}
_IF_BLANK = {
    "hauls": "Fill it in. If the haul's value is not known, drop the row",
    "logbook": "Fill it in, since dropping the row would make the total too low",
    "grid": "Fill it in, since dropping the cell would shrink the index's area",
}


class FrameReader:
    """Reads one frame. `spellings` has the name of each factor's level so far, by its folded form."""

    def __init__(self, name: str, frame: pd.DataFrame, spellings: dict[tuple[str, str], str]) -> None:
        self.name, self._frame, self._spellings = name, frame.reset_index(drop=True), spellings
        self.findings: list[Finding] = []

    def rows(self, study: Study, columns: Mapping[str, Any]) -> pd.DataFrame:
        """The rows as `checks.inputs.Inputs` takes them. `columns` has a name or a number for each role."""
        rows: dict[str, Any] = {"file": self.name, "row": self._frame.index + FIRST_ROW}
        for role, column in columns.items():
            if role in ("trip", "vessel"):
                rows[role] = self._text(column).map(fold)
            else:
                kind = "haul_effort" if (self.name, role) == ("hauls", "effort") else role
                rows[AXES.get(role, role)] = self.numbers(column, kind)
        if "longitude" in columns:
            rows["east"] = rows["east"].where(rows["east"] < 180, rows["east"] - 360)
        rows |= {axis: rows[axis].round(9) + 0 for axis in ("north", "east") if axis in rows}
        [keys] = study.haul_analyses.values()
        # What is only a random effect may be averaged over.
        needed = (
            study.factors
            if self.name == "hauls"
            else [*keys.cell_factors, *keys.where] * (self.name != "grid")
        )
        for place, factor in enumerate(study.factors, start=1):
            if factor in self._frame or factor in needed:
                rows[f"factor_{place}"] = self._levels(factor, study)
        for place, covariate in enumerate(study.covariates, start=1):
            rows[f"covariate_{place}"] = self.numbers(covariate, "covariate")
        if self.name == "logbook":
            rows["fingerprint"] = pd.util.hash_pandas_object(self._frame, index=False, categorize=False)
        if self._frame.empty:
            self.findings.append(
                Finding("error", "empty_file", "It has no rows. Check how it was filtered.", self.name)
            )
        return pd.DataFrame(rows, self._frame.index)

    def numbers(self, column: str | float, kind: str) -> pd.Series:
        given = (
            self._column(column, kind) if isinstance(column, str) else pd.Series(column, self._frame.index)
        )
        is_plain = given.dtype.kind in "fiub"
        numbers = (given if is_plain else pd.to_numeric(given.astype(str), errors="coerce")).astype(float)
        least, most, words = RANGES[kind]
        is_impossible = ~numbers.between(least, most) | ((numbers % 1 > 0) & (kind == "year"))
        self._report(
            "unparseable_value", given[given.notna() & numbers.isna()], f"It must be a number, {words}."
        )
        self._report(
            "impossible_value", given[is_impossible & numbers.notna()], f"It must be {words}. Correct it."
        )
        if kind == "covariate":
            remedy = f"This looks like a code for 'not measured'. {_IF_BLANK[self.name]}."
            self._report("missing_value_code", given[numbers.isin([-999, -9999])], remedy)
            # Among other negative values, these two are no codes.
            if numbers[numbers < 0].isin([-9, -99]).all():
                self._report("missing_value_code", given[numbers < 0], remedy, "warning")
        return numbers

    def _column(self, column: str, role: str = "") -> pd.Series:
        if column not in self._frame:
            nearest = suggest(column, self._frame.columns)
            remedy = (
                f"Name it, as `{role.removeprefix('haul_')}=COLUMN`."
                if role in RANGES.keys() - {"covariate"}
                else "Add it, or correct the name."
            )
            message = f"There is no such column. {nearest} {remedy}"
            self.findings.append(Finding("error", "missing_column", message, self.name, column=column))
            return pd.Series(dtype=float)
        values = self._frame[column]
        is_blank = (
            values.isna() if values.dtype.kind != "O" else values.astype(str).str.strip().fillna("") == ""
        )
        remedy = (
            "Write 0 if none was caught. If it is not known, drop the row"
            if role == "catch"
            else _IF_BLANK[self.name]
        )
        more = "A study can leave such rows out and count them: see `incomplete_rows` and `bycatch.build`."
        self._report("missing_value", values[is_blank], f"It is missing. {remedy}. {more}")
        return values.mask(is_blank)

    def _text(self, column: str) -> pd.Series:
        codes, values = pd.factorize(given := self._column(column))
        return pd.Series(np.array([*(tidy(str(value)) for value in values), ""], object)[codes], given.index)

    def _levels(self, factor: str, study: Study) -> pd.Series:
        written, names = self._text(factor), {}
        for level, count in written.value_counts().items():
            [own] = Names(study).levels(factor, [level])
            name = names[level] = self._spellings.setdefault((factor, fold(level)), own)
            if name != level:
                message = f"'{level}' is merged with '{name}' on {count:,} rows: they differ only in case."
                self.findings.append(
                    Finding("note", "merged_spellings", message, self.name, None, factor, level)
                )
        return written.map(names)

    def _report(self, check: str, values: pd.Series, message: str, severity: Severity = "error") -> None:
        listed = values.head(MOST_FINDINGS_A_CHECK)
        for row, value in listed.items():
            stands_for = 1 + (len(values) - len(listed)) * (row == listed.index[-1])
            written = None if check == "missing_value" else str(value)
            place = (self.name, row + FIRST_ROW, values.name, written)
            words = f"{written} cannot be used. {message}" if written and severity == "error" else message
            self.findings.append(Finding(severity, check, words, *place, stands_for=stands_for))


def read_frames(
    study: Study, frames: Mapping[str, pd.DataFrame], columns: Mapping[str, Mapping[str, Any]]
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame, list[Finding]]:
    """The rows of each input, the hauls' catch of each species, and the findings that are not errors."""
    spellings: dict[tuple[str, str], str] = {}
    readers = {name: FrameReader(name, frame, spellings) for name, frame in frames.items()}
    rows = {name: reader.rows(study, columns[name]) for name, reader in readers.items()}
    species = getattr(study.catch, "columns", {})
    catch = pd.DataFrame(
        {name: readers["hauls"].numbers(column, "catch") for name, column in species.items()}
    )
    findings = [finding for reader in readers.values() for finding in reader.findings]
    raise_errors(findings, {name: frame.index for name, frame in frames.items()})
    rows = {
        "fleet" if name == "logbook" else name: each.astype({"year": int} if "year" in each else {})
        for name, each in rows.items()
    }
    return rows, catch, findings
