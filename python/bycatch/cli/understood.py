"""Says what a study's files were taken to hold, so that a wrong column is plain to see."""

from collections.abc import Iterator
from pathlib import Path

import click
import duckdb
from duckdb import DuckDBPyConnection

from bycatch.cli.tables import NumberText, figure, print_table
from bycatch.console import printable
from bycatch.phrases import plural, year_ranges
from bycatch.study.schema import Study
from bycatch.study.tables import Fleet, Hauls, WideCatch

MOST_SPECIES = 8

_YEARS = """
    with multipliers as (select year, avg(multiplier) as multiplier from staging.stg_multiplier group by year)
    select
        year,
        sum(effort) filter (input = 'hauls'),
        sum(effort * if($has_multiplier, multiplier, 1)) filter (input = 'fleet')
    from intermediate.int_base_cells left join multipliers using (year)
    where year is not null
    group by year
"""
_SPECIES = f"""
    with hauls as (
        select species, sum(amount) as amount from staging.stg_catch
        where haul_number is not null and species is not null and amount is not null
        group by species, haul_number
    )
    select species, sum(amount), count(*) filter (amount > 0), max(amount), count(*) over ()
    from hauls group by species order by 2 desc, 1 limit {MOST_SPECIES}
"""


def print_understood(working_database: Path, study: Study) -> None:
    try:
        with duckdb.connect(working_database, read_only=True) as database:
            lines = dict(_figures(database, study))
            species = database.execute(_SPECIES).fetchall()
    except duckdb.IOException:
        click.echo("Another build is using this folder, so what was understood cannot be shown.", err=True)
        return
    if not lines:
        return
    click.echo("\nThis is what was understood. If a figure looks wrong, so is a column in study.yml.\n")
    for name, text in lines.items():
        click.echo(printable(f"  {name:10}{text}"))
    if species:
        click.echo()
        rows = [(name, *map(_amount, figures)) for name, *figures, _ in species]
        print_table(["species", f"catch ({study.catch_unit})", "hauls with it", "most in a haul"], rows)
        if others := species[0][-1] - len(species):
            click.echo(f"and {others:,} more species")


def _figures(database: DuckDBPyConnection, study: Study) -> Iterator[tuple[str, str]]:
    [(hauls, trips, vessels, effort, median)] = database.execute("""
        select
            count(*), count(distinct (year, trip_id)) filter (trip_id is not null), count(distinct vessel_id),
            sum(effort), median(effort)
        from staging.stg_hauls
    """).fetchall()
    if not hauls:
        return
    has_multiplier = bool(study.fleet and study.fleet.multiplier)
    years = database.execute(_YEARS, {"has_multiplier": has_multiplier}).fetchall()
    observed = {year: own for year, own, _ in years if own is not None}
    fished = {year: fleet for year, _, fleet in years if fleet is not None}
    yield "hauls", f"{hauls:,}" + (f", from {plural(vessels, 'vessel')}" if vessels else "")
    yield "trips", f"{trips:,}" if study.hauls.trip else "not named, so hauls are taken to be independent"
    yield "years", year_ranges(observed) or "none"
    unit, source = study.effort_unit, _effort_source(study.hauls, "haul")
    yield "effort", f"{_amount(effort)} ({unit}), {source}. The median haul has {_amount(median)}."
    if study.fleet:
        source = _effort_source(study.fleet, "row") + " and the multiplier" * has_multiplier
        total = f"{_amount(sum(fished.values()))} in {year_ranges(fished) or 'no year'}"
        if fished and not study.fleet.is_dated:
            total = f"{_amount(sum(fished.values()) / len(fished))} a year"
        yield "fleet", f"{total}, {source}"
        yield "coverage", _coverage(observed, fished)
    else:
        yield "fleet", "not named, so there is no coverage and no annual bycatch"
    yield "catch", _catch_source(study)


def _amount(value: float | None) -> NumberText:
    if value is None:
        return NumberText("none")
    return NumberText(f"{value:,.0f}") if float(value).is_integer() else figure(value)


def _effort_source(table: Hauls | Fleet, row: str) -> str:
    scale = [f"{table.effort_scale:.6g}"] if table.effort_scale != 1 else []
    source = f"from {' x '.join(table.effort)}" if table.effort else f"1 a {row}"
    if isinstance(table, Fleet) and table.across:
        source = f"from a column for each {table.across}"
    if table.effort_if_blank:
        source += f" (or else {' x '.join(table.effort_if_blank)})"
    return " x ".join([source, *scale])


def _catch_source(study: Study) -> str:
    if isinstance(study.catch, WideCatch):
        source = "from a column for each species"
    else:
        source = f"from {' x '.join(study.amount_columns)}" if study.amount_columns else "1 a row"
    return source + (f", divided by {study.hauls.sampled}" if study.hauls.sampled else "")


def _coverage(observed: dict[int, float], fished: dict[int, float]) -> str:
    shared = [year for year in observed if fished.get(year)]
    if not shared:
        return "none: no year has both hauls and fleet effort"
    overall = sum(observed[year] for year in shared) / sum(fished[year] for year in shared)
    shares = [observed[year] / fished[year] for year in shared]
    least, most = (f"{figure(100 * share, 2)}%" for share in (min(shares), max(shares)))
    spread = f", from {least} to {most} a year" if least != most else ""
    return f"{figure(100 * overall, 2)}% of the fleet's effort in {year_ranges(shared)}{spread}"
