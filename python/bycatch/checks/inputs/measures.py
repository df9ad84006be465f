"""Codes and mixed units among the values of covariates, and of the columns that factors class by `breaks`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from duckdb import DuckDBPyConnection

from bycatch.checks.inputs.measured_rows import Doubt, Measure, Table
from bycatch.checks.inputs.mixed_units import between_tables, without_odd_parts
from bycatch.checks.inputs.used_rows import used_rows, years_of
from bycatch.findings import Finding
from bycatch.stats.arrays import Floats
from bycatch.stats.measurements import (
    far_values,
    is_code,
)
from bycatch.study.schema import Study

# A larger table is judged on about so many of its rows.
MOST_ROWS = 100_000
MOST_VALUES = 5


def measure_findings(session: DuckDBPyConnection, study: Study) -> Iterator[Finding]:
    for measure in _measures(study):
        doubts = doubts_about(measure, list(_tables(session, study, measure)))
        for doubt in doubts:
            for name in measure.analyses:
                analysis = study.analyses[name]
                reads = {"hauls": True, "fleet": analysis.kind == "bycatch", "grid": analysis.needs.uses_grid}
                if reads[doubt.table]:
                    # A slope is fitted to all years at once, so bad values in some move the others.
                    years = years_of(session, name) if doubt.is_grave else ()
                    yield replace(doubt.finding, analysis=name, years=years)


def doubts_about(measure: Measure, read: list[Table]) -> list[Doubt]:
    doubts, tables = [], {}
    for table in read:
        far = _far(measure, table)
        doubts += [_code(measure, table, value, far) for value in far[np.argsort(-abs(far))][:MOST_VALUES]]
        rest = table[~np.isin(_as_written(measure, table), far)]
        # What is left under a cap is no sample of anything.
        if len(rest) and not any(_is_cap(measure, table, value, far) for value in far):
            tables[table.name] = rest
    kept = {}
    for name, table in tables.items():
        other = next((each for key, each in tables.items() if (key == "hauls") != (name == "hauls")), None)
        kept[name], own = without_odd_parts(table, other)
        doubts += own
    for name in ("fleet", "grid"):
        if len(kept.get("hauls", ())) and len(kept.get(name, ())):
            hauls, other = kept["hauls"], kept[name]
            doubts += between_tables(measure, hauls.in_years_of(other), other.in_years_of(hauls))
    return doubts


def _measures(study: Study) -> Iterator[Measure]:
    analyses = study.haul_analyses.items()
    factor_users = {
        name: [key for key, each in analyses if name in (*each.cell_factors, *each.where)]
        for name in study.factor_rules
    }

    def factors(users: list[str]) -> dict[str, str]:
        # Within a class made by `breaks`, its measurement agrees in any unit.
        return {
            f"factor_{position}": name
            for position, (name, factor) in enumerate(study.factor_rules.items(), start=1)
            if not factor.breaks and set(users) & set(factor_users[name])
        }

    for position, (name, covariate) in enumerate(study.covariate_rules.items(), start=1):
        if users := [key for key, each in analyses if name in each.needs.covariates]:
            yield Measure("covariate", name, covariate, position, users, factors(users))
    for position, (name, factor) in enumerate(study.factor_rules.items(), start=1):
        if (users := factor_users[name]) and factor.breaks:
            yield Measure("factor", name, factor, position, users, factors(users))


def _tables(session: DuckDBPyConnection, study: Study, measure: Measure) -> Iterator[Table]:
    headers = session.execute(
        "select input, min(header) from raw.headers where field = ? group by all order by all",
        [f"{measure.kind}_{measure.position}"],
    ).fetchall()
    for name, header in headers:
        source = study.sources[name]
        if header in (getattr(source, key, None) for key in ("date", "year", "across")):
            continue
        # Its own unit may be the reason why `where` drops a row.
        is_filter = any(measure.name in study.haul_analyses[each].where for each in measure.analyses)
        used = used_rows(session, study, name, None if is_filter else measure.analyses, MOST_ROWS)
        position = study.positions.get(name)
        selected = {
            "value": f"used.{measure.column}",
            "year": "0" if name == "grid" else "coalesce(staged.year, 0)",
            "trip": "hash(used.year, used.trip)" if name == "hauls" and study.hauls.trip else "0",
            **{
                axis: f"coalesce({f'used.{axis}' if position else 'null'}, 'nan'::double)"
                for axis in ("north", "east")
            },
            **{column: f"coalesce(staged.{column}::varchar, '')" for column in measure.factors},
        }
        columns = session.execute(f"""
            select distinct on (file, "row")
                file, "row", {", ".join(f"{query} as {column}" for column, query in selected.items())}
            from {used} as used inner join staging.stg_{name} as staged using (file, "row")
            where abs(used.{measure.column}) <= 1e18 order by all
        """).fetchnumpy()
        if len(columns["value"]):
            arrays = {column: np.asarray(values) for column, values in columns.items()}
            yield Table(name, header, arrays, bool(position and position.is_degrees))


def _as_written(measure: Measure, table: Table) -> Floats:
    scale, offset = measure.rule.conversion(table.name)
    return ((table.values - offset) / scale).round(9)


def _far(measure: Measure, table: Table) -> Floats:
    far = far_values(_as_written(measure, table))
    # A far value falls in the outer class, where it belongs if it is true.
    return np.array([value for value in far if measure.kind == "covariate" or is_code(value)])


def _is_cap(measure: Measure, table: Table, value: float, far: Floats) -> bool:
    """Whether the other values run right up to it, and stop."""
    rest = np.setdiff1d(_as_written(measure, table), far)
    return bool(len(rest) and 0 < value - rest[-1] < (rest[-1] - rest[0]) / 20)


def _code(measure: Measure, table: Table, value: float, far: Floats) -> Doubt:
    rows, written = table[_as_written(measure, table) == value], f"{value:.10g}"
    message = (
        f"{written} is far from the other values, or far commoner than those near it, and is used as it "
        f"stands on this row{' and others' * (len(rows) > 1)}. "
    )
    if _is_cap(measure, table, value, far):
        message += (
            f"The others stop just below it, so it seems to mean '{written} or more'. Write the true values, "
            "or cap the column at the same value in every table."
        )
    # A model gives a logbook row with no covariate the rate of like effort.
    elif table.name == "hauls" or (table.name, measure.kind) == ("fleet", "covariate"):
        message += (
            f"If it means 'not measured', add `missing: {{{table.name}: [{written}]}}` to the "
            f"{measure.kind} {measure.name}, and set `incomplete_rows: exclude`. If it is mistyped, "
            "correct it."
        )
    else:
        message += (
            "If it means 'not measured' or is mistyped, write the true value, or that of a like row. "
            "Leaving such rows out would make the total too low."
        )
    row = int(rows.columns["row"][0])
    finding = Finding("warning", "unusual_covariate", message, rows.file, row, table.header, written)
    return Doubt(table.name, finding, len(rows) > 1 or is_code(value))
