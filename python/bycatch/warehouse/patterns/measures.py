"""Codes and mixed units among the values of covariates, and of the columns that factors class by `breaks`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.stats.measurements import (
    Conversion,
    Sample,
    conversion_between,
    distance,
    far_values,
    is_code,
    odd_parts,
    pooled,
)
from bycatch.study.schema import Study
from bycatch.study.units import Input, Measured
from bycatch.warehouse.patterns.used_rows import used_rows, years_of

# A larger table is judged on about so many of its rows.
MOST_ROWS = 100_000
MOST_VALUES = 5
# Where trips are not named, so many hauls are taken to be worth one independent value.
HAULS_A_TRIP = 3
# A Kolmogorov–Smirnov distance at which two tables have hardly a value in common.
APART = 0.95
# A file, and a year unless the table has none.
Part = tuple[str, int | None]


@dataclass(frozen=True)
class Measure:
    kind: Literal["covariate", "factor"]
    name: str
    rule: Measured
    position: int
    analyses: list[str]

    @property
    def column(self) -> str:
        return f"{self.kind}_{self.position}" + "_number" * (self.kind == "factor")


@dataclass
class Table:
    name: Input
    header: str
    # A query of the rows that are judged, with `value`.
    rows: str
    parts: dict[Part, Sample]

    @property
    def whole(self) -> Sample:
        return pooled(list(self.parts.values()))

    @property
    def file(self) -> str:
        return min(file for file, _ in self.parts)


class Doubt(NamedTuple):
    table: Input
    finding: Finding
    # Whether the figures of the analyses that read it are not to be trusted.
    is_grave: bool = True


def measure_findings(session: DuckDBPyConnection, study: Study) -> Iterator[Finding]:
    for measure in _measures(study):
        tables: dict[str, Table] = {}
        doubts: list[Doubt] = []
        for table in _tables(session, study, measure):
            doubts += _take_out_codes(session, measure, table)
            if table.parts:
                tables[table.name] = table
        for name, table in tables.items():
            other = next(
                (each for key, each in tables.items() if (key == "hauls") != (name == "hauls")), None
            )
            doubts += _take_out_odd_parts(table, other)
        for name in ("fleet", "grid"):
            if {"hauls", name} <= tables.keys():
                doubts += _between_tables(measure, tables["hauls"], tables[name])
        for doubt in doubts:
            for name in measure.analyses:
                analysis = study.analyses[name]
                reads = {"hauls": True, "fleet": analysis.kind == "bycatch", "grid": analysis.needs.uses_grid}
                if reads[doubt.table]:
                    # A slope is fitted to all years at once, so bad values in some move the others.
                    years = years_of(session, name) if doubt.is_grave else ()
                    yield replace(doubt.finding, analysis=name, years=years)


def _measures(study: Study) -> Iterator[Measure]:
    analyses = study.haul_analyses.items()
    for position, (name, covariate) in enumerate(study.covariate_rules.items(), start=1):
        if users := [key for key, each in analyses if name in each.needs.covariates]:
            yield Measure("covariate", name, covariate, position, users)
    for position, (name, factor) in enumerate(study.factor_rules.items(), start=1):
        users = [key for key, each in analyses if name in (*each.cell_factors, *each.where)]
        if users and factor.breaks:
            yield Measure("factor", name, factor, position, users)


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
        rows = f"(select *, {measure.column} as value from {used} where abs({measure.column}) <= 1e18)"
        year = "null" if name == "grid" else "try_cast(year as integer)"
        size = "count(*)"
        if name == "hauls":
            size = "greatest(count(distinct trip), 1)" if study.hauls.trip else f"count(*) / {HAULS_A_TRIP}"
        found = session.execute(
            f"select file, {year}, list(value order by value), {size} from {rows} group by all order by all"
        ).fetchall()
        if found:
            parts = {(file, year): Sample(np.array(values), size) for file, year, values, size in found}
            yield Table(name, header, rows, parts)


def _take_out_codes(session: DuckDBPyConnection, measure: Measure, table: Table) -> list[Doubt]:
    scale, offset = measure.rule.conversion(table.name)
    far = far_values(((table.whole.values - offset) / scale).round(9))
    # A far value falls in the outer class, where it belongs if it is true.
    far = far[[measure.kind == "covariate" or is_code(value) for value in far]] if len(far) else far
    doubts = []
    for value in far[np.argsort(-abs(far))][:MOST_VALUES]:
        [(file, row, count)] = session.execute(
            f'select min(file), arg_min("row", (file, "row")), count(*) from {table.rows} '
            "where abs(value - $1) <= 1e-8 * greatest(1, abs($1))",
            [value * scale + offset],
        ).fetchall()
        written = f"{value:.10g}"
        message = (
            f"{written} is far from the other values, or far commoner than those near it, and is used as it "
            f"stands on this row{' and others' * (count > 1)}. "
        )
        # A model gives a logbook row with no covariate the rate of like effort.
        if table.name == "hauls" or (table.name, measure.kind) == ("fleet", "covariate"):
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
        finding = Finding("warning", "unusual_covariate", message, file, row, table.header, written)
        doubts.append(Doubt(table.name, finding, count > 1 or is_code(value)))
    for key, part in list(table.parts.items()):
        values = part.values[~np.isin(((part.values - offset) / scale).round(9), far)]
        table.parts[key] = Sample(values, min(part.size, len(values)))
    table.parts = {key: part for key, part in table.parts.items() if len(part.values)}
    return doubts


def _take_out_odd_parts(table: Table, other: Table | None) -> list[Doubt]:
    keys = list(table.parts)
    groups: dict[Conversion, list[Part]] = defaultdict(list)
    for place, conversion in odd_parts(list(table.parts.values())).items():
        groups[conversion].append(keys[place])
    if len(groups) == 1 and other:
        # The fewer rows may be the ones that agree with the other table.
        [(conversion, odd)] = groups.items()
        rest = [key for key in keys if key not in odd]
        gaps = [
            distance(pooled([table.parts[key] for key in each]).values, other.whole.values)
            for each in (odd, rest)
        ]
        if gaps[0] < gaps[1] / 2:
            groups = {conversion.inverse: rest}
    doubts = []
    for conversion, odd in groups.items():
        for file in sorted({file for file, _ in odd}):
            years = ", ".join(str(year) for own, year in odd if own == file and year)
            offset = f" and add {conversion.offset:.6g}" if conversion.offset else ""
            message = (
                f"The values of {years or 'this file'} differ from the table's others {_as_if(conversion)}. "
                f"They are used as they stand. If so, multiply them by {conversion.scale:.6g}{offset} in "
                "the file, since `scale` would change every row."
            )
            doubts.append(_mismatch(table, file, message, years or None))
        table.parts = {key: part for key, part in table.parts.items() if key not in odd}
    return doubts


def _between_tables(measure: Measure, hauls: Table, other: Table) -> Iterator[Doubt]:
    # The fishery may have moved since the years that only one table has.
    shared = {year for _, year in hauls.parts} & {year for _, year in other.parts}
    observed, whole = (
        pooled([part for (_, year), part in each.parts.items() if year in shared or not shared])
        for each in (hauls, other)
    )
    medians = (
        f"The median is {_rounded(whole)} here and {_rounded(observed)} in {hauls.file}, and the values are "
        "used as they stand. "
    )
    if conversion := conversion_between(observed, whole):
        keys = [_keys(measure, other.name, conversion.inverse), _keys(measure, "hauls", conversion)]
        if conversion.scale < 0 and np.median(observed.values) < 0:
            keys.reverse()
        remedy = f"give the {measure.kind} {measure.name} {keys[0]}"
        if measure.kind == "factor":
            remedy += f" or {keys[1]}, whichever converts to the unit of its `breaks`"
        message = f"{medians}These differ from the hauls' {_as_if(conversion.inverse)}. If so, {remedy}."
        yield _mismatch(other, other.file, message)
    elif distance(observed.values, whole.values) >= APART and min(observed.size, whole.size) >= 10:
        message = (
            f"{medians}The two have hardly a value in common. If their units differ, give the {measure.kind} "
            f"{measure.name} `scale: {{{other.name}: NUMBER}}`."
        )
        yield _mismatch(other, other.file, message)


def _mismatch(table: Table, file: str, message: str, value: str | None = None) -> Doubt:
    return Doubt(
        table.name, Finding("warning", "covariate_mismatch", message, file, None, table.header, value)
    )


def _rounded(sample: Sample) -> str:
    """To two figures, since it may be one vessel's."""
    return f"{float(f'{np.median(sample.values):.2g}'):g}"


def _as_if(conversion: Conversion) -> str:
    if conversion.units:
        return "as {} do from {}".format(*conversion.units) + ", and in sign" * (conversion.scale < 0)
    return (
        "in sign"
        if conversion.scale < 0
        else f"by a factor of {max(conversion.scale, 1 / conversion.scale):g}"
    )


def _keys(measure: Measure, table: Input, conversion: Conversion) -> str:
    """What the study must say, with any conversion that it has already."""
    scale, offset = measure.rule.conversion(table)
    scale, offset = scale * conversion.scale, offset * conversion.scale + conversion.offset
    has_offset = offset or table in measure.rule.offset
    return f"`scale: {{{table}: {scale:.6g}}}`" + (
        f" and `offset: {{{table}: {offset:.6g}}}`" if has_offset else ""
    )
