"""Copies the marts into the schema `shown`, without the values that are not cleared."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.sql import identifier, literal

HIDDEN_LEVEL = "(withheld)"

_SERIES = ["analysis", "species", "disposition"]
# The columns of a mart that identify each kind of figure, in the order of `cleared_figures.figure`.
# Those of a stratum and a rate go on with the study's factors.
FIGURES = {
    **dict.fromkeys(("year", "grid", "annual", "counts", "weight", "stratum", "rate"), (*_SERIES, "year")),
    "whole": _SERIES,
    "curve": _SERIES,
    "plan": [*_SERIES, "rate_first_year", "rate_last_year"],
    "subtotal": [*_SERIES, "year", "factor", "level"],
    "period": [*_SERIES, "period"],
    "deaths": ["analysis", "species", "year"],
    "period_deaths": ["analysis", "species", "period"],
    "limit": ["analysis", "species", "limit_name", "year"],
    "composition": ["year"],
    "mean": ["species", "year", "sex", "factor", "level"],
    "trend": ["species", "sex", "factor", "level"],
    "class": ["species", "year", "sex", "length_from"],
}
# These keys are withheld too: they would say that a length class has an animal, or when a rate changed.
REVEALING_KEYS = {"length_from", "rate_first_year", "rate_last_year"}


class Shown(NamedTuple):
    """How a mart is shown under the confidentiality rule."""

    # The kind of figure that each row is, from `FIGURES`. A method's own marts rest on the hauls of a `year`,
    # or on the `whole` of their series'.
    rests_on: str
    # The columns that a withheld row keeps, beside those that identify its figure.
    keys: Sequence[str] = ()
    # Named groups of columns that rest on all of the series' hauls, though the rest of their row does not.
    of_whole: Mapping[str, Sequence[str]] = {}
    # Columns of observed counts, whose hauls need not be those behind the estimate.
    counts: Sequence[str] = ()


class Excerpt(NamedTuple):
    """A mart that is shown through this query of `mart`, which blanks the same columns in every row."""

    query: str


def show_marts(
    session: DuckDBPyConnection,
    marts: Mapping[str, tuple[DuckDBPyRelation, Shown | Excerpt]],
    withheld: Mapping[str, str],
    cleared: DuckDBPyRelation,
) -> DuckDBPyRelation:
    """Returns a row for each of `marts`, and one with the reason for each that is `withheld` whole."""
    [(min_vessels, factors)] = session.sql(
        "select min_vessels, array(select factor from study.factors order by position) from study.settings"
    ).fetchall()
    session.execute("drop schema if exists shown cascade; create schema shown")
    listed = ["select '' as mart, 0 as withheld_rows, '' as reason where false"]
    if not min_vessels:
        return session.sql(listed[0])
    listed += [f"select {literal(name)}, null, {literal(reason)}" for name, reason in withheld.items()]
    for name, (rows, rule) in marts.items():
        table, mart = f"shown.{identifier(name)}", f"({rows.sql_query()})"
        query = rule.query if isinstance(rule, Excerpt) else _blanked(rows.columns, rule, factors)
        sources = f"mart as {mart}, cleared as ({cleared.sql_query()})"
        session.execute(f"create table {table} as with {sources} from ({query})")
        shown = f"(select count(*) from {table} where withheld is distinct from 'all')"
        lost = "0" if isinstance(rule, Excerpt) else f"(select count(*) from {mart}) - {shown}"
        listed.append(f"select {literal(name)}, {lost}, null")
    return session.sql(" union all ".join(listed))


def _is_cleared(kind: str, values: Iterable[str]) -> str:
    figure = ", ".join(f"{value}::varchar" for value in values)
    return f"[{figure}] in (select cleared.figure from cleared where cleared.kind = '{kind}')"


def _blanked(columns: list[str], rule: Shown, factors: list[str]) -> str:
    """The mart with its withheld values NULL. Withheld rows that look alike become one."""
    kind, own = rule.rests_on, {name: f"mart.{identifier(name)}" for name in columns}
    strata = factors if kind in ("stratum", "rate") else []
    keys = [*FIGURES[kind], *strata]
    # Each column that holds a level, and SQL for the name of its factor.
    levels = (
        {"level": "mart.factor"} if "level" in FIGURES[kind] else {name: literal(name) for name in strata}
    )
    named = {
        name: f"({own[name]} is null or [{factor}, {own[name]}] = ['all', 'all'] "
        f"or {_is_cleared('level', [factor, own[name]])})"
        for name, factor in levels.items()
    }
    extras = {**rule.of_whole, **({"counts": rule.counts} if rule.counts else {})}
    tests = {"all": " and ".join([_is_cleared(kind, (own[key] for key in keys)), *named.values()])}
    for name in extras:
        needed = "whole" if name in rule.of_whole else "counts"
        tests[name] = _is_cleared(needed, (own[key] for key in FIGURES[needed]))
    flags = {name: identifier(f" shows {name}") for name in tests}
    kept = {*keys, *rule.keys} - REVEALING_KEYS
    values = dict(own)
    for name in own.keys() - kept:
        needs = ["all", *(extra for extra, members in extras.items() if name in members)]
        values[name] = f"if({' and '.join(flags[need] for need in needs)}, {own[name]}, null)"
    values |= {name: f"if({test}, {own[name]}, {literal(HIDDEN_LEVEL)})" for name, test in named.items()}
    reasons = " ".join(f"when not {flag} then {literal(name)}" for name, flag in flags.items())
    verdicts = ", ".join(f"coalesce({test}, false) as {flags[name]}" for name, test in tests.items())
    return f"""
        with numbered as (select *, row_number() over () as " place" from mart),
        blanked as (
            select {", ".join(f"{value} as {identifier(name)}" for name, value in values.items())},
                case {reasons} end as withheld, " place"
            from (select *, {verdicts} from numbered as mart) as mart
        )
        select * exclude (" place") from (
            select * from blanked where withheld is distinct from 'all'
            union all
            select * exclude (" place"), min(" place") from blanked where withheld = 'all' group by all
        )
        order by " place"
    """
