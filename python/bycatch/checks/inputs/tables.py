"""What the checks read: sums and chosen rows of the inputs. Here pandas makes them from whole frames."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bycatch.findings import MOST_FINDINGS_A_CHECK
from bycatch.stats.unusual_effort import effort_class
from bycatch.study.names import Names
from bycatch.study.schema import Study

SQUARE = ["input", "line", "place", "is_zero"]
_OPTIONAL = ["year", "effort", "hauls", "date", "trip", "vessel", "north", "east"]


class InputColumn(NamedTuple):
    """Where a finding about a whole column points: an input's first file, and the user's name for it."""

    file: str
    name: str


class Inputs:
    """A study's hauls, fleet and grid. `warehouse.SqlInputs` gives the same tables from a build's database.

    Parameters
    ----------
    study : Study
    rows : mapping of str to DataFrame
        All rows of `hauls`, and of `fleet` and `grid` if the study has them. Each has `file` and `row`, and
        any of `year`, `effort`, `factor_N` (text), `covariate_N`, `north`, `east`, `trip`, `vessel`, `hauls`,
        `area` and `fingerprint`, which is a hash of the whole row. N counts from 1, in the study's order.
    catch : DataFrame
        A column for each species that is analysed, with the index of the hauls.
    headers : mapping
        The user's name for a column, by its input and field. `position` names `north` and `east`.
    """

    def __init__(
        self,
        study: Study,
        rows: Mapping[str, pd.DataFrame],
        catch: pd.DataFrame,
        headers: Mapping[tuple[str, str], str],
    ) -> None:
        self.study, self._catch = study, catch
        covariates = {f"covariate_{at}": name for at, name in enumerate(study.covariates, start=1)}
        names = {**self.factors, **covariates}
        self.headers = {
            (name, field): InputColumn(
                frame["file"].iloc[0], headers.get((name, field)) or names.get(field, field)
            )
            for name, frame in rows.items()
            for field in frame.rename(columns={"north": "position"})
            if len(frame)
        }
        self.species = list(catch)
        # The species, disposition and year of what observers did not record. A blank stands for all.
        self.unrecorded: set[tuple[str | None, str | None, int]] = set()
        self._rows = {
            name: frame.reindex(columns=list(dict.fromkeys([*frame, *_OPTIONAL, *self.factors])))
            for name, frame in rows.items()
        }

    @cached_property
    def factors(self) -> dict[str, str]:
        """The name of each factor, by its column."""
        return {f"factor_{at}": name for at, name in enumerate(self.study.factors, start=1)}

    def file(self, name: str) -> str | None:
        """An input's first file, or None if the study lacks it or it could not be read."""
        return min(
            (header.file for (owner, _), header in self.headers.items() if owner == name), default=None
        )

    def years_of(self, analysis: str) -> tuple[int, ...]:
        return tuple(sorted(set(self.strata["year"][self.strata["analysis"] == analysis].tolist())))

    def is_kept(self, name: str, rows: pd.DataFrame, analyses: Sequence[str]) -> NDArray[np.bool_]:
        """Whether any of the analyses keeps each row, by its `where` and `rate_years`."""
        kept, names = np.zeros(len(rows), bool), Names(self.study)
        for analysis in (self.study.haul_analyses[each] for each in analyses):
            own = np.full(len(rows), name != "fleet" or analysis.kind == "bycatch")
            for factor, levels in analysis.where.items():
                column = rows[f"factor_{self.study.factor_position(factor)}"]
                own &= (column.isna() | column.isin(names.levels(factor, levels))).to_numpy()
            if name == "hauls" and analysis.rate_years:
                own &= rows["year"].between(*analysis.rate_years).to_numpy()
            kept |= own
        return kept

    def rows(self, name: str, analyses: Sequence[str] | None = None) -> pd.DataFrame:
        """The rows that any of the analyses uses, or all rows, with their place, levels and position."""
        rows = self._rows[name]
        return rows if analyses is None else rows[self.is_kept(name, rows, analyses)]

    def measurements(self, name: str, column: str, analyses: Sequence[str] | None) -> pd.DataFrame:
        """The same `rows`, in order, with one column as their `value`. A missing year or trip is 0."""
        rows = self.rows(name, analyses)
        trip = rows.groupby(["year", "trip"]).ngroup().fillna(-1) + 1
        return rows.assign(value=rows[column], year=rows["year"].fillna(0).astype(int), trip=trip)

    def levels(self, name: str, field: str) -> set[str]:
        return set(self.rows(name)[field].dropna())

    @cached_property
    def hauls_by_year(self) -> dict[int, int]:
        return self.rows("hauls").groupby("year").size().to_dict()

    @cached_property
    def strata(self) -> pd.DataFrame:
        """The `hauls` and `effort` of each analysis, input, year and stratum. An unused factor is ''."""
        parts = [pd.DataFrame(columns=["analysis", "input", "year", *self.factors, "hauls", "effort"])]
        for key, analysis in self.study.haul_analyses.items():
            for name in self._rows.keys() - {"grid"}:
                rows = self.rows(name, [key]).assign(**{"hauls": 1} if name == "hauls" else {})
                used = analysis.cell_factors if name == "hauls" else getattr(analysis, "fleet_factors", [])
                levels = {field: rows[field] if each in used else "" for field, each in self.factors.items()}
                cells = rows.assign(**levels).groupby(["year", *self.factors])[["hauls", "effort"]]
                parts.append(cells.sum(skipna=False).reset_index().assign(analysis=key, input=name))
        return pd.concat(parts[1:] or parts, ignore_index=True)

    def effort_classes(self, name: str) -> pd.DataFrame:
        """The `row_count` of each year, level of the factors and `effort_class`, among the used rows."""
        cells = self._classed(name).groupby(["year", *self.factors, "effort_class"], dropna=False)
        return cells.size().reset_index(name="row_count")

    def rows_in_classes(self, name: str, classes: pd.DataFrame) -> pd.DataFrame:
        """Some `effort_classes` joined to their rows' `file`, `row`, `effort`, `header` and `has_catch`."""
        has_catch = (self._catch > 0).any(axis=1) if name == "hauls" else False
        rows = self._classed(name).assign(header=self.headers[name, "effort"].name, has_catch=has_catch)
        return rows.merge(classes, on=["year", *self.factors, "effort_class"])

    def _classed(self, name: str) -> pd.DataFrame:
        rows = self.rows(name, list(self.study.haul_analyses))
        rows = rows[rows["effort"] > 0]
        return rows.assign(effort_class=effort_class(rows["effort"].to_numpy(float)).astype(int))

    def squares(self, side: float) -> pd.DataFrame:
        """The `row_count` of each input in each square, in order, and the middle of its rows' positions."""
        squares = self._in_squares(side).groupby(SQUARE)
        middle = (squares[["north", "east"]].min() + squares[["north", "east"]].max()) / 2
        return middle.assign(row_count=squares.size().astype(float)).reset_index()

    def rows_in_squares(self, side: float, squares: pd.DataFrame) -> pd.DataFrame:
        """Some `squares` joined to their rows' `file` and `row`, and whether the position `is_needed`."""
        return self._in_squares(side).merge(squares, on=SQUARE)

    def _in_squares(self, side: float) -> pd.DataFrame:
        users = [name for name, each in self.study.haul_analyses.items() if each.needs.uses_positions]
        rows = pd.concat(
            each.assign(input=name, is_needed=self.is_kept(name, each, users) | (name == "grid"))
            for name, each in self._rows.items()
        ).dropna(subset=["north", "east"])
        north, east = rows["north"], rows["east"]
        return rows.assign(line=north // side, place=east // side, is_zero=(north == 0) & (east == 0))

    def dated_effort(self, name: str, period: str | None, factors: Sequence[str]) -> pd.DataFrame:
        """`effort` and `row_count` by `year`, `date`, `trip`, some factors, and a factor's `period`."""
        rows = self.rows(name)
        rows = rows[rows["year"].between(1901, 2099) & (rows["effort"] > 0)]
        trip = rows["trip"] if name == "hauls" else np.nan
        return rows.assign(row_count=1, trip=trip, period=rows[period] if period else np.nan)

    def vessel_rows(self, name: str, places: Sequence[str]) -> pd.DataFrame:
        """`file`, `row`, `year`, `date`, `effort` and `vessel`, in order, and a number for the `place`."""
        rows = self.rows(name)
        rows = rows[rows["vessel"].notna() & (rows["effort"] > 0)]
        columns = [each for each in places if each in rows]
        return rows.assign(place=rows.groupby(columns, dropna=False).ngroup() if columns else 0)

    def other_twins(self, name: str, when: str) -> list[Any]:
        """The `pair_tows.Twins` shown by columns that the study does not name. `when` is date or year."""
        return []

    def fingerprints(self, name: str) -> NDArray[np.uint64]:
        return np.asarray(self._rows.get(name, {}).get("fingerprint", []), np.uint64)

    def rows_with_fingerprint(self, name: str, fingerprint: int) -> list[tuple[str, int]]:
        """The file and row of the first two."""
        rows = self.rows(name)[self.fingerprints(name) == fingerprint]
        return sorted(zip(rows["file"], rows["row"], strict=True))[:2]

    @cached_property
    def catch_years(self) -> pd.DataFrame:
        """Sums over the catch that is not zero, by `species`, `disposition` and `year`, in that order.

        `records` and `amount` are of the raised catch. The fields of `whole_amounts.Amounts` follow.
        """
        catch = self._catch.set_axis(self.rows("hauls")["year"]).melt(var_name="species", ignore_index=False)
        catch = catch[catch["value"] > 0].reset_index()
        amount = catch.pop("value").astype(float)
        terms = catch.assign(
            **dict.fromkeys(["records", "rows"], 1),
            **dict.fromkeys(["amount", "total"], amount),
            whole=abs(amount - amount.round()) < 1e-9,
            logs=np.log(amount),
            squared_logs=np.log(amount) ** 2,
        )
        sums = terms.groupby(["species", "year"], as_index=False).sum()
        return sums.assign(disposition="all", file=self.file("hauls"))

    def positive_hauls(self, species: Sequence[str]) -> dict[tuple[str, int], int]:
        """The number of hauls that caught each of some species in each year."""
        return self.catch_years.set_index(["species", "year"])["rows"].to_dict()


def first_rows(rows: pd.DataFrame) -> list[dict[Any, Any]]:
    """As many rows as a check may list. The last has a `stands_for` that counts those that are not listed."""
    first = rows.sort_values(["file", "row"]).head(MOST_FINDINGS_A_CHECK)
    kept = first.assign(stands_for=1).to_dict("records")
    if kept:
        kept[-1]["stands_for"] += len(rows) - len(kept)
    return kept
