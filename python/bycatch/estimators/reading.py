"""Cleans the user's frames as staging cleans files, and finds each value that cannot be used."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bycatch.checks.inputs import Inputs
from bycatch.estimators.columns import AXES, Roles, input_of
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
_IF_BLANK = {
    "catch": "Write 0 if none was caught. If it is not known, drop the row",
    "vessel": "Fill it in. If no two vessels share a trip's name, `vessel=None` does without it",
    "hauls": "Fill it in. If the haul's value is not known, drop the row",
    "logbook": "Fill it in, since dropping the row would make the total too low",
    "grid": "Fill it in, since dropping the cell would shrink the index's area",
}


class FrameReader:
    """Reads one frame. `spellings` has the name of each factor's level so far, by its folded form."""

    def __init__(self, name: str, frame: pd.DataFrame, spellings: dict[tuple[str, str], str]) -> None:
        self.name, self._frame, self._spellings = name, frame.reset_index(drop=True), spellings
        self.findings: list[Finding] = []

    def rows(self, study: Study, columns: Roles) -> pd.DataFrame:
        """The rows as `checks.inputs.Inputs` takes them."""
        rows: dict[str, Any] = {"file": self.name, "row": self._frame.index + FIRST_ROW}
        for role, column in columns.items():
            if role == "effort":
                rows[role] = self.numbers(column or 1, "haul_effort" if self.name == "hauls" else role)
            elif column is None:
                continue
            elif role in ("trip", "vessel"):
                rows[role] = self._text(column, role).map(fold)
            elif role == "date":
                rows[role] = self._dates(column, rows["year"])
            else:
                rows[AXES.get(role, role)] = self.numbers(column, role)
        if columns.get("area") in (*study.factors, *study.covariates):
            message = "It is a term of the model, and so cannot be the cells' size too. Give `area=COLUMN`."
            self.findings.append(
                Finding("error", "impossible_area", message, self.name, None, columns["area"])
            )
        if "longitude" in columns:
            rows["east"] = rows["east"].where(rows["east"] < 180, rows["east"] - 360)
        rows |= {axis: rows[axis].round(9) + 0 for axis in ("north", "east") if axis in rows}
        [keys] = study.haul_analyses.values()
        # What is only a random effect may be averaged over.
        needed = {
            "hauls": study.factors,
            "logbook": [*keys.cell_factors, *keys.where],
            "grid": keys.cell_factors,
        }
        for place, factor in enumerate(study.factors, start=1):
            if factor in self._frame or factor in needed[self.name]:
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
        # R's integer64 arrives as such numbers.
        is_impossible |= numbers.abs().between(0, 1e-300, inclusive="neither")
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

    def _column(self, column: str, role: str) -> pd.Series:
        if column not in self._frame:
            is_named = role not in ("", "covariate")
            remedy = f"Name it, as `{role.removeprefix('haul_')}=COLUMN`." if is_named else "Add it."
            message = f"There is no such column. {suggest(column, self._frame.columns)} {remedy}"
            self.findings.append(Finding("error", "missing_column", message, self.name, column=column))
            return pd.Series(dtype=float)
        values = self._frame[column]
        is_blank = values.isna()
        if values.dtype.kind == "O":
            is_blank |= values.astype(str).str.strip() == ""
        message = (
            f"It is missing. {_IF_BLANK.get(role) or _IF_BLANK[self.name]}. A study can leave such rows "
            "out and count them: see `incomplete_rows` and `bycatch.build`."
        )
        self._report("missing_value", values[is_blank], message)
        return values.mask(is_blank)

    def _dates(self, column: str, years: pd.Series) -> pd.Series:
        """Only checks read them, so one that is blank or unreadable is no error."""
        given = self._frame[column] if column in self._frame else self._column(column, "date")
        dates = pd.to_datetime(given.astype(str).str[:10], format="%Y-%m-%d", errors="coerce")
        # A fishing year may run into the next calendar year.
        dates = dates.where((dates.dt.year - years).abs() <= 1)
        message = (
            "It is not a date of its row's year, so a partial year may go unnoticed. Convert the column with "
            "`pd.to_datetime(..., format=...)`."
        )
        self._report("unparseable_value", given[given.notna() & dates.isna()], message, "warning")
        return dates

    def _text(self, column: str, role: str = "") -> pd.Series:
        codes, values = pd.factorize(given := self._column(column, role))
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
    study: Study, frames: Mapping[str, pd.DataFrame], columns: Mapping[str, Roles]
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
        input_of(name): each.astype({"year": int} if "year" in each else {}) for name, each in rows.items()
    }
    return rows, catch, findings


def unused_rows(study: Study, inputs: Inputs) -> Iterator[Finding]:
    """The errors of a `where` or `rate_years` that selects nothing."""
    [(analysis, keys)] = study.haul_analyses.items()
    names = [name for name in ("hauls", "fleet") if inputs.file(name)]
    for factor, wanted in keys.where.items():
        column = f"factor_{study.factor_position(factor)}"
        known = set().union(*(inputs.levels(name, column) for name in names))
        # A level that only the logbook has may be meant, so this waits until the logbook is known.
        for level in Names(study).levels(factor, wanted) if study.fleet or keys.kind == "index" else ():
            if level not in known:
                message = f"No row has the level '{level}' of `where`. {suggest(level, known)} Correct it."
                yield Finding("error", "unknown_level", message, column=factor, value=level)
    for name in names:
        if inputs.rows(name, [analysis]).empty:
            message = "No row of it is used. Check `where` and `rate_years`."
            yield Finding(
                "error", "no_hauls" if name == "hauls" else "no_fleet_effort", message, inputs.file(name)
            )
