"""The SQL that works an estimate out again. It is printed, so it is laid out to be read."""

from itertools import groupby

from bycatch.cli.explain.subject import TracedEstimate
from bycatch.methods.interface import RATIO, Formula
from bycatch.sql import literal

POOLED = """\
with strata as (
    select year, stratum_id, pool_id, sum(logbook.fleet_effort) as fleet_effort
    from trace.stratum_estimates join trace.logbook using (analysis, year, stratum_id)
    where {in_years}
    group by all
),
pool_hauls as (
    select pool_id, {part} as part, hauls.*
    from trace.hauls join trace.pools using (analysis, year, stratum_id)
    where {series}
        and pool_id in (select pool_id from strata)
),
terms as (
    select pool_id, part,
        {terms}
    from pool_hauls group by pool_id, part
),
rates as (select pool_id, avg({formula}) as rate from terms group by pool_id),
years as (
    select year, if(sum(fleet_effort) = 0, 0, sum(rate * nullif(fleet_effort, 0))) as estimate
    from strata left join rates using (pool_id) group by year
)"""

DIRECT = """\
with terms as (
    select {key},
        {terms}
    from {table}
    where {in_years}
    group by {key}
),
{results} as (select {key}, {formula} as {value} from terms)"""

# A stratum's estimate is divided among its pool's hauls, and a geometric mean evenly among its years.
SHARES = """,
portions as (
    select pool_id, sum(fleet_effort / estimate) / (select count(*) from years) as portion
    from strata join years using (year) where estimate > 0 group by pool_id
),
part_rates as (select pool_id, part, ({formula}) / count(*) over (partition by pool_id) as rate from terms),
shares as (
    select *, portion * rate * ({weight}) / sum({weight}) over (partition by pool_id, part) as share
    from pool_hauls join part_rates using (pool_id, part) join portions using (pool_id) where catch > 0
)
select haul_id, year, stratum, file, row, catch, effort, catch_rows, sum(share) as share
from shares group by all order by round(sum(share), 12) desc, file, row"""


def formula_of(subject: TracedEstimate) -> Formula:
    """The method's formula if it has one that applies, or else one that quotes the mart or a plain rate."""
    # A database from before sampling weights has no such column.
    formula = subject.method.weighted_formula if subject.fitted.get("is_weighted") else subject.method.formula
    if subject.mart:
        return formula or Formula("", "", {"stored": "min(estimate)"}, "stored", subject.mart)
    return formula if formula and not subject.method.is_model else RATIO


def steps(subject: TracedEstimate) -> str:
    """A `with` clause that has `terms`, and `years` or, for a study without a fleet, `rates`."""
    formula = formula_of(subject)
    results, key, value = ("years", "year", "estimate") if subject.mart else ("rates", "stratum", "rate")
    return (POOLED if subject.has_pools else DIRECT).format(
        series=of_series(subject),
        in_years=in_years(subject),
        part="year" if subject.fitted["years"] == "averaged" else "0",
        terms=",\n        ".join(f"{sql} as {name}" for name, sql in formula.terms.items()),
        formula=formula.sql,
        table=formula.table,
        results=results,
        key=key,
        value=value,
    )


def whole(subject: TracedEstimate) -> str:
    if not subject.mart:
        return f"{steps(subject)}\nselect stratum, rate from rates order by stratum;"
    estimate = "if(min(estimate) = 0, 0, geomean(nullif(estimate, 0)))" if subject.is_replaced else "estimate"
    by = f"{subject.requested['scaled_by']!r} * " if subject.requested["scaled_by"] else ""
    named = f"{by}{estimate} as estimate" if by or subject.is_replaced else estimate
    return f"{steps(subject)}\nselect {named} from years;"


def strata(subject: TracedEstimate) -> str:
    """The fleet's strata, largest first, with the hauls of each one's pool."""
    return f"""
        with pooled as (
            select pool_id, sum(observed_hauls) as hauls, sum(positive_hauls) as positive,
                sum(observed_catch) as catch, sum(observed_effort) as effort
            from trace.cells join trace.pools using (analysis, year, stratum_id)
            where {of_series(subject)} group by pool_id
        )
        from trace.stratum_estimates left join pooled using (pool_id)
        where {in_years(subject)} order by estimate desc nulls last, stratum_id"""


def heaviest_hauls(subject: TracedEstimate) -> str:
    if subject.has_pools:
        formula = formula_of(subject)
        return steps(subject) + SHARES.format(formula=formula.sql, weight=formula.weight)
    order = "catch" if subject.fitted["uses_fleet"] else "catch / effort"
    return f"from trace.hauls where {in_years(subject)} and catch > 0 order by {order} desc, file, row"


def of_series(subject: TracedEstimate) -> str:
    names = {"analysis": subject.fitted["analysis"]} | {
        key: subject.row[key] for key in ("species", "disposition")
    }
    return " and ".join(f"{column} = {_text(name)}" for column, name in names.items())


def in_years(subject: TracedEstimate) -> str:
    return f"{of_series(subject)}\n        and year in ({', '.join(map(str, subject.years))})"


def _text(name: str) -> str:
    """A literal that is safe to print: control characters go by their numbers."""
    return " || ".join(
        literal("".join(run)) if is_printable else " || ".join(f"chr({ord(each)})" for each in run)
        for is_printable, run in groupby(name, str.isprintable)
    )
