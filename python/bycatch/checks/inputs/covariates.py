"""Codes and mixed units among the values of covariates, and of the columns that factors class by `breaks`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from bycatch.checks.inputs.covariate_values import MeasuredColumn, Readings, TableFinding
from bycatch.checks.inputs.mixed_units import between_tables, without_odd_parts
from bycatch.checks.inputs.tables import Inputs
from bycatch.findings import Finding
from bycatch.stats.arrays import Floats
from bycatch.stats.measurements import far_values, is_code
from bycatch.study.schema import Study
from bycatch.study.units import Input

MOST_VALUES = 5


def covariate_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    for measure in _measured_columns(study):
        for table, finding, puts_in_doubt in findings_about(measure, list(_tables(study, inputs, measure))):
            for name in measure.analyses:
                analysis = study.analyses[name]
                reads = {"hauls": True, "fleet": analysis.kind == "bycatch", "grid": analysis.needs.uses_grid}
                if reads[table]:
                    # A slope is fitted to all years at once, so bad values in some move the others.
                    years = inputs.years_of(name) if puts_in_doubt else ()
                    yield replace(finding, analysis=name, years=years)


def findings_about(measure: MeasuredColumn, read: list[Readings]) -> list[TableFinding]:
    findings, tables = [], {}
    for table in read:
        far = _far_values(measure, table)
        findings += [
            _far_value_finding(measure, table, value, far)
            for value in far[np.argsort(-abs(far))][:MOST_VALUES]
        ]
        rest = table[~np.isin(_as_written(measure, table), far)]
        # The values that are left under a cap cannot be compared with another table's.
        if len(rest) and not any(_is_cap(measure, table, value, far) for value in far):
            tables[table.name] = rest
    kept = {}
    for name, table in tables.items():
        other = next((each for key, each in tables.items() if (key == "hauls") != (name == "hauls")), None)
        kept[name], own = without_odd_parts(table, other)
        findings += own
    for name in ("fleet", "grid"):
        if len(kept.get("hauls", ())) and len(kept.get(name, ())):
            hauls, other = kept["hauls"], kept[name]
            findings += between_tables(measure, hauls.in_years_of(other), other.in_years_of(hauls))
    return findings


def _measured_columns(study: Study) -> Iterator[MeasuredColumn]:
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
            yield MeasuredColumn("covariate", name, covariate, position, users, factors(users))
    for position, (name, factor) in enumerate(study.factor_rules.items(), start=1):
        if (users := factor_users[name]) and factor.breaks:
            yield MeasuredColumn("factor", name, factor, position, users, factors(users))


def _tables(study: Study, inputs: Inputs, measure: MeasuredColumn) -> Iterator[Readings]:
    # A wrong unit may be the very reason why `where` drops a row, so such a column is read in all rows.
    is_filter = any(measure.name in study.haul_analyses[each].where for each in measure.analyses)
    for name in get_args(Input):
        header = inputs.headers.get((name, f"{measure.kind}_{measure.position}"))
        source, position = study.sources.get(name), study.positions.get(name)
        if not header or header.name in (getattr(source, key, None) for key in ("date", "year", "across")):
            continue
        rows = inputs.measurements(name, measure.column, None if is_filter else measure.analyses)
        if len(rows):
            columns = {each: rows[each].to_numpy() for each in ("file", "row", "year", "trip")}
            columns |= {each: rows[each].to_numpy(float) for each in ("value", "north", "east")}
            columns |= {each: rows[each].astype(object).fillna("").to_numpy() for each in measure.factors}
            yield Readings(name, header.name, columns, bool(position and position.is_degrees))


def _as_written(measure: MeasuredColumn, table: Readings) -> Floats:
    scale, offset = measure.rule.conversion(table.name)
    return ((table.values - offset) / scale).round(9)


def _far_values(measure: MeasuredColumn, table: Readings) -> Floats:
    far = far_values(_as_written(measure, table))
    # A far value falls in the outer class, where it belongs if it is true.
    return np.array([value for value in far if measure.kind == "covariate" or is_code(value)])


def _is_cap(measure: MeasuredColumn, table: Readings, value: float, far: Floats) -> bool:
    """Whether the other values run right up to this one, and stop."""
    rest = np.setdiff1d(_as_written(measure, table), far)
    return bool(len(rest) and 0 < value - rest[-1] < (rest[-1] - rest[0]) / 20)


def _far_value_finding(measure: MeasuredColumn, table: Readings, value: float, far: Floats) -> TableFinding:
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
    return TableFinding(table.name, finding, len(rows) > 1 or is_code(value))
