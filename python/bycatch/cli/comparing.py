"""`bycatch diff`: what changed between two builds."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import click
from duckdb import DuckDBPyConnection

from bycatch import FORMAT_VERSION
from bycatch.cli.results import opened
from bycatch.cli.tables import NumberText, figure, interval, print_csv, print_table
from bycatch.console import printable
from bycatch.phrases import plural
from bycatch.sql import identifier, literal


class EstimateKey(NamedTuple):
    mart: str
    analysis: str
    species: str
    disposition: str
    year: str
    # A rate's stratum, a subtotal's level, a period's or a limit's name, or a mean length's sex and level.
    detail: str


class Estimate(NamedTuple):
    value: float | None
    lower: float | None
    upper: float | None


class Difference(NamedTuple):
    key: EstimateKey
    old: Estimate | None
    new: Estimate | None
    change: str

    @property
    def percent(self) -> float | None:
        old, new = (side.value if side else None for side in (self.old, self.new))
        return 100 * (new - old) / abs(old) if old and new is not None else None

    @property
    def shown_change(self) -> NumberText:
        if self.change != "moved" or self.percent is None:
            return NumberText(self.change)
        return NumberText(f"{self.percent:+.1f}%" if abs(self.percent) >= 0.1 else f"{self.percent:+.1g}%")


@dataclass(frozen=True)
class Snapshot:
    # The hash and row count of each file, by its input and name.
    files: dict[tuple[str, str], tuple[str, int | None]]
    software: str
    settings: dict[str, str]
    estimates: dict[EstimateKey, Estimate]


def print_differences(old_output: Path, new_output: Path, tolerance: float, as_csv: bool) -> bool:
    """Gives whether any estimate moved. With CSV, all but the estimates goes to standard error."""
    old, new = _snapshot(old_output), _snapshot(new_output)
    causes = [*_file_changes(old, new), *_setting_changes(old, new)]
    if old.software != new.software:
        causes.append(f"software: {old.software} -> {new.software}")
    click.echo("Inputs that changed:" if causes else "No input changed.", err=as_csv)
    for cause in causes:
        click.echo(f"  {printable(cause)}", err=as_csv)
    keys = sorted(old.estimates.keys() | new.estimates.keys())
    pairs = [(key, old.estimates.get(key), new.estimates.get(key)) for key in keys]
    moves = [Difference(*pair, change) for pair in pairs if (change := _change(pair[1], pair[2], tolerance))]
    if as_csv:
        _print_moves_as_csv(moves)
    else:
        _print_moves(moves)
    summary = f"{len(moves):,} of {plural(len(keys), 'estimate')} moved by more than {100 * tolerance:g}%."
    if moves and not causes:
        summary += (
            " No recorded input explains that. The builds may be from different machines, or from code that "
            "was edited under one version. To rule out a kept fit, build both again with --refit."
        )
    click.echo(f"\n{summary}", err=as_csv)
    return bool(moves)


def _snapshot(output: Path) -> Snapshot:
    with opened(output) as database:
        info = database.execute(
            "select input, file, sha256, row_count, project_version, libraries, format_version "
            "from build_info"
        ).fetchall()
        *_, version, libraries, layout = info[0]
        if layout > FORMAT_VERSION:
            raise click.ClickException(f"{output} was built by bycatch {version}. Upgrade to compare it.")
        [(definition,)] = database.execute("select definition from study.settings").fetchall()
        return Snapshot(
            {(role, file): (digest, rows) for role, file, digest, rows, *_ in info},
            f"bycatch {version} ({libraries})",
            dict(_flattened(json.loads(definition), "")),
            {
                EstimateKey(*row[:6]): Estimate(*row[6:])
                for row in database.execute(_estimates_query(database)).fetchall()
            },
        )


def _estimates_query(database: DuckDBPyConnection) -> str:
    """Totals and mean lengths, and the rates of analyses that have no fleet to be raised to."""
    factors = [name for (name,) in database.execute("select factor from study.factors order by 1").fetchall()]
    levels = "".join(f", {literal(f'{name} ')} || {identifier(name)}" for name in factors)
    series = "analysis, species, disposition, coalesce(year::varchar, '')"
    # A database from an earlier release lacks these marts.
    bounded = "estimate, ci_lower, ci_upper"
    span = "first_year || '-' || last_year, period"
    later = {
        "bycatch_subtotals": f"{series}, factor || ' ' || coalesce(level, '(missing)'), {bounded}",
        "period_bycatch": f"analysis, species, disposition, {span}, {bounded}",
        "annual_deaths": f"analysis, species, '', year::varchar, '', {bounded}",
        "period_deaths": f"analysis, species, '', {span}, {bounded}",
        "limit_chances": "analysis, species, '', coalesce(period, year::varchar), "
        "'chance of passing ' || limit_name, chance_passed, null, null",
    }
    present = {name for (name,) in database.execute("show tables").fetchall()}
    totals = "".join(
        f"select '{mart}', {columns} from {mart} union all "
        for mart, columns in later.items()
        if mart in present
    )
    return f"""
        {totals}
        select 'annual_bycatch', {series}, '', estimate, ci_lower, ci_upper from annual_bycatch
        union all
        select 'abundance_index', {series}, '', estimate, ci_lower, ci_upper from abundance_index
        union all
        select 'stratum_rates', {series}, concat_ws(', ', null{levels}), rate, null, null from stratum_rates
        where analysis not in (select analysis from annual_bycatch)
        union all
        select 'mean_lengths', '', species, '', year::varchar, concat('sex ', sex, ', ', factor, ' ', level),
            mean_length, null, null
        from mean_lengths
    """


def _flattened(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            yield from _flattened(inner, f"{path}.{key}" if path else key)
    else:
        alone = value[0] if isinstance(value, list) and len(value) == 1 else value
        yield path, "set" if alone in (None, {}) else json.dumps(alone, ensure_ascii=False)


def _file_changes(old: Snapshot, new: Snapshot) -> Iterator[str]:
    for key in sorted(old.files.keys() | new.files.keys()):
        name, before, after = f"{key[1]} ({key[0]})", old.files.get(key), new.files.get(key)
        if before is None or after is None:
            yield f"{name}: {'added' if before is None else 'removed'}"
        elif before[0] != after[0]:
            counts = before[1], after[1]
            yield f"{name}: changed" + ("" if None in counts else ", {:,} -> {:,} rows".format(*counts))


def _setting_changes(old: Snapshot, new: Snapshot) -> Iterator[str]:
    for key in sorted(old.settings.keys() | new.settings.keys()):
        before, after = old.settings.get(key, "not set"), new.settings.get(key, "not set")
        if before != after:
            yield f"{key}: {before} -> {after}"


def _is_close(old: float | None, new: float | None, tolerance: float) -> bool:
    return old == new or (old is not None and new is not None and abs(new - old) <= tolerance * abs(old))


def _change(old: Estimate | None, new: Estimate | None, tolerance: float) -> str | None:
    if old is None or new is None:
        return "added" if old is None else "removed"
    same = [_is_close(before, after, tolerance) for before, after in zip(old, new, strict=True)]
    if same[0]:
        return None if all(same) else "interval only"
    if old.value is None or new.value is None:
        return "now estimated" if old.value is None else "no longer estimated"
    return "moved" if old.value else "from zero"


def _print_moves_as_csv(moves: list[Difference]) -> None:
    sides = [f"{side}_{name}" for side in ("old", "new") for name in ("estimate", "lower", "upper")]
    absent = Estimate(None, None, None)
    rows = [
        [*move.key, *(move.old or absent), *(move.new or absent), move.change, move.percent] for move in moves
    ]
    print_csv([*EstimateKey._fields, *sides, "change", "percent"], rows)


def _print_moves(moves: list[Difference]) -> None:
    headers = [*EstimateKey._fields[1:], "old", "new", "change", "old 95% interval", "new 95% interval"]
    for mart, group in groupby(moves, lambda move: move.key.mart):
        rows = [
            [
                *move.key[1:],
                *(figure(side and side.value, 4) for side in (move.old, move.new)),
                move.shown_change,
                *(interval(side.lower, side.upper, 4) if side else "" for side in (move.old, move.new)),
            ]
            for move in group
        ]
        filled = [place for place in range(len(headers)) if any(row[place] for row in rows)]
        click.echo(f"\n{mart}:\n")
        print_table([headers[place] for place in filled], [[row[place] for place in filled] for row in rows])
