"""Gives the checks their tables from a build's database, where an input may have ten million rows."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation
from numpy.typing import NDArray

from bycatch.checks.inputs import check_inputs, unnamed_pairs
from bycatch.checks.inputs.absences import disposition_findings
from bycatch.checks.inputs.pair_tows import Twins
from bycatch.checks.inputs.tables import InputColumn, Inputs
from bycatch.inputs.landing.catch_units import listed_twice_findings
from bycatch.sql import literal
from bycatch.study.schema import Study
from bycatch.warehouse.results import stack

COLUMNS = {"input": "varchar", "year": "integer"}
# A larger table's measurements are judged on about so many of its rows.
MOST_MEASUREMENTS = 100_000
# As the macro `is_a_position` and the model `int_fleet_classes` have them.
IS_A_POSITION = {
    True: "north between -90 and 90 and east between -180 and 360",
    False: "abs(north) <= 70000 and abs(east) <= 70000",
}
EFFORT_CLASS = "round(10 * log10(nullif(effort, 0)))::integer"


def check_warehouse(session: DuckDBPyConnection, study: Study | None) -> DuckDBPyRelation:
    """The stacked results of `check_inputs`, and of the checks that need a long table of catch."""
    if not study:
        return stack(session, COLUMNS, {})
    inputs = SqlInputs(session, study)
    checked = check_inputs(study, inputs)
    checked.findings += listed_twice_findings(session, study)
    if ("catch", "disposition") in inputs.headers:
        checked.findings += disposition_findings(inputs, inputs.disposition_years())
    return stack(session, COLUMNS, checked.results, checked.findings)


class SqlInputs(Inputs):
    """Each method gives the table that `Inputs` describes."""

    def __init__(self, session: DuckDBPyConnection, study: Study) -> None:
        self.study, self._session = study, session
        headers = self._list("""
            select input, field, min(file), string_agg(header, ', ' order by header) from raw.headers
            group by input, field
        """)
        self.headers = {(name, field): InputColumn(file, header) for name, field, file, header in headers}
        self.species = self._column("select distinct unnest(members) from intermediate.int_series")
        self.unrecorded = set(
            self._list("select species, disposition, year from intermediate.int_unrecorded")
        )
        self._sizes = dict(self._list("select input, sum(row_count) from sources.input_files group by input"))
        # A logbook's column of vessels is read even if the study does not name it.
        self._vessels = {"hauls": "vessel", "fleet": "vessel"}
        for header in self._column("select likely_vessel_header from raw.fleet limit 1"):
            self.headers["fleet", "vessel"] = InputColumn(self.file("fleet") or "", header)
            self._vessels["fleet"] = "likely_vessel"

    def _list(self, query: str) -> list[tuple]:
        return self._session.execute(query).fetchall()

    def _column(self, query: str) -> list:
        return [value for (value,) in self._list(query) if value is not None]

    def _frame(self, query: str, **frames: pd.DataFrame) -> pd.DataFrame:
        for name, frame in frames.items():
            self._session.register(name, frame)
        return self._session.execute(query).df()

    def _each_factor(self, template: str) -> str:
        """The template for each factor's number, with a comma after each."""
        return "".join(template.format(at + 1) + ", " for at in range(len(self.factors)))

    def _is_sampled(self, name: str, key: str, most: int) -> str:
        return f"hash({key}) % {(self._sizes.get(name) or 0) // most + 1} = 0"

    def rows(self, name: str, analyses: Sequence[str] | None = None) -> pd.DataFrame:
        if name == "grid":
            rows = self._frame("from staging.stg_grid")
            return rows if analyses is None else rows[self.is_kept(name, rows, analyses)]
        columns = self._each_factor("factor_{}")
        return self._frame(f"select {columns} north, east from staging.stg_{name} where {_is_used(analyses)}")

    def measurements(self, name: str, column: str, analyses: Sequence[str] | None) -> pd.DataFrame:
        is_sampled, is_grid = self._is_sampled(name, '"row"', MOST_MEASUREMENTS), name == "grid"
        trip = "hash(written.year, written.trip)" if name == "hauls" and self.study.hauls.trip else "0"
        rows = self._frame(f"""
            select distinct on (file, "row") file, "row", written.{column} as value,
                {"0" if is_grid else "coalesce(staged.year, 0)"} as year, {trip} as trip,
                {self._each_factor("staged.factor_{}")} written.north, written.east
            from (from raw.{name} where {is_sampled} and abs({column}) <= 1e18) as written
            join (from staging.stg_{name} where {is_sampled} and {_is_used(None if is_grid else analyses)})
                as staged using (file, "row")
            order by all
        """)
        return rows[self.is_kept(name, rows, analyses)] if is_grid and analyses else rows

    def levels(self, name: str, field: str) -> set[str]:
        level = f"levels[{field.removeprefix('factor_')}]"
        return set(self._column(f"select {level} from intermediate.int_base_cells where input = '{name}'"))

    @cached_property
    def hauls_by_year(self) -> dict[int, int]:
        return dict(
            self._list("""
                select year, sum(row_count) from intermediate.int_base_cells
                where input = 'hauls' and year is not null group by year
            """)
        )

    @cached_property
    def strata(self) -> pd.DataFrame:
        return self._frame(f"""
            select analysis, input, year, {self._each_factor("coalesce(levels[{0}], '') as factor_{0}")}
                if(input = 'hauls', sum(row_count), any_value(fleet.fleet_hauls)) as hauls,
                if(input = 'hauls', sum(effort), any_value(fleet.fleet_effort)) as effort
            from intermediate.int_analysis_cells
            left join intermediate.int_fleet_strata as fleet using (analysis, year, stratum_id)
            where status = 'used' group by analysis, input, year, levels
        """)

    def effort_classes(self, name: str) -> pd.DataFrame:
        classes = {
            "hauls": f"""(
                select cell_id, {EFFORT_CLASS} as effort_class, count(*) as row_count from staging.stg_hauls
                group by all
            )""",
            "fleet": "intermediate.int_fleet_classes",
        }
        return self._frame(f"""
            select cell_id, cells.year, {self._each_factor("levels[{0}] as factor_{0}")} effort_class,
                classes.row_count
            from {classes[name]} as classes join intermediate.int_base_cells as cells using (cell_id)
            where effort_class is not null and {_is_used(self.study.haul_analyses)}
        """)

    def rows_in_classes(self, name: str, classes: pd.DataFrame) -> pd.DataFrame:
        header = literal(self.headers[name, "effort"].name)
        caught = (
            "coalesce(haul_number in (select haul_number from staging.stg_catch where amount > 0), false)"
        )
        query = f"""
            select classes.*, file, "row", effort, {caught if name == "hauls" else "false"} as has_catch,
                {header if name == "hauls" else f"coalesce(effort_column, {header})"} as header
            from staging.stg_{name} as staged
            join classes on staged.cell_id = classes.cell_id and {EFFORT_CLASS} = classes.effort_class
        """
        return self._frame(query, classes=classes.drop(columns=list(self.factors)))

    def squares(self, side: float) -> pd.DataFrame:
        rows = " union all ".join(self._rows_with_square(name, side) for name in self.study.positions)
        return self._frame(f"""
            select input, line, place, is_zero, (min(north) + max(north)) / 2 as north,
                (min(east) + max(east)) / 2 as east, count(*)::double as row_count
            from ({rows}) group by all order by all
        """)

    def rows_in_squares(self, side: float, squares: pd.DataFrame) -> pd.DataFrame:
        is_needed = """cell_id in (
            select cell_id from quality.needed_cells join study.analyses using (analysis) where uses_positions
        )"""
        # Staging has only the first row of a haul or trip, which speaks for the others.
        queries = [
            f"""
                select squares.*, file, "row", bool_or({"true" if name == "grid" else is_needed}) as is_needed
                from ({self._rows_with_square(name, side)}) join squares using (input, line, place, is_zero)
                join staging.stg_{name} using (file, "row") group by all
            """
            for name in squares["input"].unique()
        ]
        return self._frame(" union all ".join(queries), squares=squares)

    def _rows_with_square(self, name: str, side: float) -> str:
        return f"""
            select '{name}' as input, file, "row", north, east, floor(north / {side}) as line,
                floor(east / {side}) as place, north = 0 and east = 0 as is_zero
            from raw.{name} where {IS_A_POSITION[self.study.positions[name].is_degrees]}
        """

    def dated_effort(self, name: str, period: str | None, factors: Sequence[str]) -> pd.DataFrame:
        written = f"coalesce({period}_number::varchar, {period}_text)" if period else "null"
        sums = self._frame(f"""
            select year::integer as year, if(isfinite(date), date, null) as date, {written} as period,
                {"".join(f"{field}_text as {field}, " for field in factors)}
                {"trip" if name == "hauls" else "null"} as trip, sum(effort) as effort, count(*) as row_count
            from raw.{name} where year between 1901 and 2099 and effort > 0 and effort <= 1e18 group by all
        """)
        for field in factors:
            names = (
                f"select spelling, name from staging.stg_names where input = '{name}' and field = '{field}'"
            )
            sums[field] = sums[field].map(dict(self._list(names)))
        return sums

    def vessel_rows(self, name: str, places: Sequence[str]) -> pd.DataFrame:
        vessel = self._vessels[name]
        return self._frame(f"""
            select file, "row", year, date, effort, hash(lower({vessel})) as vessel,
                hash({", ".join(places) or "null"}) as place
            from raw.{name} anti join (from staging.stg_later_rows where input = '{name}') using (file, "row")
            where {vessel} is not null and effort > 0 and year between 1 and 2199
                and {self._is_sampled(name, "year, date, effort", unnamed_pairs.MOST_ROWS)}
            order by file, "row"
        """)

    def other_twins(self, name: str, when: str) -> list[Twins]:
        return (
            unnamed_pairs.unnamed_twins(self._session, self._vessels[name], when) if name == "fleet" else []
        )

    def fingerprints(self, name: str) -> NDArray[np.uint64]:
        query = f"select fingerprint from raw.{name} where fingerprint is not null"
        return np.asarray(self._session.execute(query).fetchnumpy()["fingerprint"])

    def rows_with_fingerprint(self, name: str, fingerprint: int) -> list[tuple[str, int]]:
        rows = f"raw.{name} where fingerprint = {fingerprint}::ubigint"
        return self._list(f'select file, "row" from {rows} order by all limit 2')

    @cached_property
    def catch_years(self) -> pd.DataFrame:
        return self._frame("""
            select species, disposition, year, min(catch.file) as file, count(amount) as records,
                coalesce(sum(amount), 0) as amount, count(written) as rows,
                count(*) filter (abs(written - round(written)) < 1e-9) as whole, sum(written) as total,
                sum(ln(written)) as logs, sum(ln(written) ** 2) as squared_logs
            from (
                select *, if(amount / raised_by between 1e-18 and 1e18, amount / raised_by, null) as written
                from staging.stg_catch where amount is distinct from 0 and species is not null
            ) as catch
            join staging.stg_hauls using (haul_number) where year is not null
            group by all order by all
        """)

    def positive_hauls(self, species: Sequence[str]) -> dict[tuple[str, int], int]:
        """Distinct hauls are slow to count, so `catch_years` does not count them for every species."""
        return dict(
            self._list(f"""
                select (species, year), count(distinct haul_number)
                from staging.stg_catch join staging.stg_hauls using (haul_number)
                where amount > 0 and species in ({", ".join(map(literal, species))}) group by species, year
            """)
        )

    def disposition_years(self) -> list[tuple]:
        """The `counts` of `disposition_findings`."""
        return self._list("""
            select species, disposition, year, count(distinct haul_number), coalesce(sum(amount), 0)
            from (select * replace (coalesce(disposition, '') as disposition) from staging.stg_catch)
            join staging.stg_hauls using (haul_number)
            where amount is distinct from 0 and species is not null and year is not null
            group by grouping sets ((disposition, year), (species, disposition, year), (species, year))
        """)


def _is_used(analyses: Iterable[str] | None) -> str:
    """A condition on `cell_id`, that one of the analyses uses the cell. With None, every cell meets it."""
    if analyses is None:
        return "true"
    return f"""cell_id in (
        select cell_id from intermediate.int_analysis_cells
        where status = 'used' and list_contains([{", ".join(map(literal, analyses))}]::varchar[], analysis)
    )"""
