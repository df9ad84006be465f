"""Prints the account of an estimate: its strata, its formula, its hauls and its SQL."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import click
from duckdb import DuckDBPyConnection

from bycatch.cli.explain import queries
from bycatch.cli.explain.subject import TracedEstimate
from bycatch.cli.tables import NumberText, figure, interval, print_table
from bycatch.console import printable
from bycatch.display.results import Row, grouped
from bycatch.phrases import listing, year_ranges
from bycatch.sql import fetch_rows

DIGITS = 4
WIDTH = 110
# Each table's headers, and the columns that they show.
OBSERVED = {"hauls": "hauls", "positive": "positive", "catch": "catch", "effort": "effort"}
RAISED = {"rate": "rate", "fleet effort": "fleet_effort", "estimate": "estimate", "SE": "se"}
HAULS = {"haul": "haul_id", **{name: name for name in ("year", "stratum", "catch", "effort", "file", "row")}}
SHARES = {
    **{name: name for name in ("year", "stratum", "unidentified", "share")},
    **{"SE": "share_se", "from": "share_source"},
}
LIMITS_OF_A_FIT = (
    "A model is fitted to all of the analysis's hauls, in every year. No formula leads from these hauls to "
    "its figures, and no haul has a fixed share of them. The SQL below starts from what the fit stored, and "
    "does not repeat the fit."
)
NO_FORMULA = "This method gives no formula, so the SQL below only quotes the result."


def print_sql(subjects: list[TracedEstimate]) -> None:
    if len(subjects) > 1:
        names = listing([subject.row["disposition"] for subject in subjects])
        raise click.UsageError(printable(f"--sql needs one --disposition. There are {names}."))
    click.echo(queries.whole(subjects[0]))


def print_accounts(database: DuckDBPyConnection, subjects: list[TracedEstimate], top: int) -> None:
    [settings] = fetch_rows(database, "from study.settings")
    if settings["min_vessels"]:
        _say(
            f"CONFIDENTIAL. The study withholds figures from fewer than {settings['min_vessels']} vessels. "
            "Nothing is withheld here, and single hauls are shown: do not share this as you would the report."
        )
    for place, subject in enumerate(subjects):
        if place or settings["min_vessels"]:
            click.echo()
        Account(database, subject, settings, top).print()


@dataclass
class Account:
    database: DuckDBPyConnection
    subject: TracedEstimate
    settings: Row
    top: int

    def print(self) -> None:
        subject = self.subject
        self._opening()
        terms = self._worked(f"select *, {queries.formula_of(subject).sql} as result from terms")
        if subject.has_pools:
            self._pooled_years(terms)
        else:
            self._fitted_years(terms)
        if subject.mart:
            self._final_steps()
        self._hauls()
        _heading("SQL that gives the same")
        click.echo(queries.whole(subject))

    def _opening(self) -> None:
        subject, row, requested = self.subject, self.subject.row, self.subject.requested
        title = f"{row['analysis']}: {row['species']} ({row['disposition']}) in {row['year']}"
        click.secho(printable(title), bold=True)
        if not subject.mart:
            _say("The study has no fleet, so there are rates and no total.")
        elif row["estimate"] is None:
            _say("There is no estimate, which is not an estimate of zero.")
        else:
            unit = self.settings["catch_unit"]
            if subject.fitted.get("uses_grid"):
                unit += " over the grid"
            elif not subject.fitted["uses_fleet"]:
                unit += f" per {self.settings['effort_unit']}"
            bounds = interval(row["ci_lower"], row["ci_upper"], DIGITS) or "none"
            _say(f"{_number(row['estimate'])} {unit}, SE {_number(row['se'])}, 95% interval {bounds}.")
        _say(
            f"The method is {requested['label']}"
            + (f" ({requested['citation']})." if requested["citation"] else ".")
        )
        if requested["scaled_from"]:
            _say(f"The strata and hauls are those of {requested['scaled_from']}, by {subject.method.label}.")
        if subject.fitted.get("is_weighted"):
            _say("The hauls have sampling weights. The tables show their catch and effort without them.")
        if subject.is_replaced:
            _say(f"The year was replaced by the geometric mean of {listing(subject.years)}.")
        if row.get("model"):
            _say(f"Its terms are {row['model']}. The year's status is {row['status']}.")
        if row.get("doubts"):
            _say(f"It is in doubt: {row['doubts']}. The findings say what to do.")
        if 0 < (share := row.get("effort_share_estimated", 1)) < 1:
            _say(f"It covers {_percent(share)} of the fleet's effort. The rest has no rate, and is left out.")
        if effort := row.get("effort_left_out"):
            _say(f"Logbook rows with a missing value are in no stratum. Their effort is {_number(effort)}.")
        if self.settings.get("has_shares") or self.settings.get("has_raising_factors"):
            _say("Catch is raised to the whole haul, by `raised_by` in staging.stg_catch.")
        if self.settings.get("fleet_is_undated") and subject.fitted["uses_fleet"]:
            _say("The fleet's rows have no year, and apply to every observed year.")
        [series] = fetch_rows(self.database, f"from trace.series where {queries.of_series(subject)}")
        if unrecorded := series["unrecorded_years"]:
            _say(f"This catch was not recorded in {year_ranges(unrecorded)}, so those hauls are not used.")
        # A database from before unidentified catch was shared has no such column.
        if series.get("unidentified"):
            self._shares(series["unidentified"])

    def _shares(self, names: list[str]) -> None:
        _say(
            f"Each haul's catch includes a share of its {listing(names)}. The SEs include the error of the "
            "shares, and strata that use the same share or the same hauls err together."
        )
        _heading("The shares of unidentified catch")
        found = fetch_rows(
            self.database,
            f"from trace.shares where {queries.of_series(self.subject)} "
            f"order by abs(year - {self.subject.row['year']}), year, stratum_id, unidentified",
        )
        fitted = self.subject.fitted
        if fitted["years"] == "annual" and not fitted["min_hauls"]:
            found = [row for row in found if row["year"] in self.subject.years]
        self._table(SHARES, found)

    def _pooled_years(self, terms: list[Row]) -> None:
        pools = grouped(sorted(terms, key=lambda row: row["part"]), "pool_id")
        years = grouped(fetch_rows(self.database, queries.strata(self.subject)), "year")
        for year in self.subject.years:
            strata = years.get(year, [])
            _heading(f"The fleet's strata in {year}, with the hauls that give each its rate")
            self._table({"stratum": "stratum", "rate from": "rate_source", **OBSERVED, **RAISED}, strata)
            if not (rated := [row for row in strata if row["rate"] is not None]):
                continue
            self._formula("rate")
            for row in rated[: self.top]:
                parts = pools[row["pool_id"]]
                worked = self._filled(parts[0])
                if self.subject.fitted["years"] == "averaged":
                    for part in parts if row is rated[0] else ():
                        _equation(f"{row['stratum']} in {part['part']}", self._filled(part), part["result"])
                    worked = f"({' + '.join(_number(part['result']) for part in parts)}) / {len(parts)}"
                _equation(row["stratum"], worked, row["rate"])
            products = [f"{_number(row['rate'])} × {_number(row['fleet_effort'])}" for row in rated]
            click.echo()
            _equation(f"estimate for {year}", self._sum(products), sum(row["estimate"] for row in rated))
        if not (self.subject.is_replaced or self.subject.requested["scaled_from"]) and self.subject.row["se"]:
            self._standard_error([row["se"] for row in strata if row["se"]])

    def _standard_error(self, parts: list[float]) -> None:
        se, independent = self.subject.row["se"], math.hypot(*parts)
        clusters = self.subject.fitted.get("clusters", "haul")
        squares = [f"{_number(part)}²" for part in parts]
        if math.isclose(se, independent, rel_tol=1e-6):
            _equation("SE", f"√({self._sum(squares)})", se)
        else:
            _equation("SE", f"√({self._sum(squares)} + {_number(se**2 - independent**2)})", se)
            shared = "hauls" if clusters == "haul" else f"{clusters}s"
            _say(
                f"The last term is the covariance of strata that share {shared} or the year's multiplier.",
                "  ",
            )
        if clusters != "haul":
            _say(f"Each stratum's SE comes from the spread between its {clusters}s.", "  ")

    def _fitted_years(self, terms: list[Row]) -> None:
        subject = self.subject
        cells = f"""
            select year, stratum, observed_hauls as hauls, positive_hauls as positive,
                observed_catch as catch, observed_effort as effort,
                observed_catch / nullif(observed_effort, 0) as rate
            from trace.cells where {queries.in_years(subject)} order by catch desc, stratum_id"""
        observed = grouped(fetch_rows(self.database, cells), "year")
        fleet = grouped(fetch_rows(self.database, queries.strata(subject)), "year")
        for year in subject.years:
            _heading(f"The observed hauls in {year}")
            self._table({"stratum": "stratum", **OBSERVED, "catch/effort": "rate"}, observed.get(year, []))
            if subject.fitted["uses_fleet"]:
                _heading(f"The fleet's strata in {year}")
                self._table({"stratum": "stratum", "rate from": "rate_source", **RAISED}, fleet.get(year, []))
        key, result = ("year", "estimate") if subject.mart else ("stratum", "rate")
        if queries.formula_of(subject).written:
            self._formula(result)
            for row in sorted(terms, key=lambda row: row[key])[: self.top]:
                if row["result"] is not None and None not in row.values():
                    _equation(str(row[key]), self._filled(row), row["result"])
        if subject.mart:
            click.echo()
            _say(LIMITS_OF_A_FIT if subject.method.is_model else NO_FORMULA)

    def _final_steps(self) -> None:
        """Shows any replacing and scaling, and warns if the SQL does not give what the mart holds."""
        subject, published = self.subject, self.subject.row["estimate"]
        by = subject.requested["scaled_by"]
        if published is not None and (by or subject.is_replaced):
            worked = " × ".join(_number(row["estimate"]) for row in self._worked("from years order by year"))
            if subject.is_replaced:
                worked = f"({worked})^(1/{len(subject.years)})"
            _heading("The published estimate")
            _equation(str(subject.row["year"]), f"{by:g} × {worked}" if by else worked, published)
        [found] = [row["estimate"] for row in fetch_rows(self.database, queries.whole(subject))] or [None]
        if None in (found, published) and found == published:
            return
        if "incoherent_figure" in (subject.row.get("doubts") or ""):
            click.echo()
            _say("The method's figure contradicted itself, so it is not published, whatever the SQL gives.")
        elif None in (found, published) or not math.isclose(found, published, rel_tol=1e-6):
            click.echo()
            _say(f"WARNING: the SQL below gives {_number(found)}, but the result is {_number(published)}.")

    def _hauls(self) -> None:
        subject = self.subject
        hauls = fetch_rows(self.database, f"{queries.heaviest_hauls(subject)} limit {self.top}")
        for haul in hauls:
            places = sorted((each["file"], each["row"]) for each in haul["catch_rows"])
            haul["catch_rows"] = listing([f"{file}:{row}" for file, row in places], most=4)
            haul["share"] = NumberText(_percent(haul.get("share", 0)))
        if subject.has_pools:
            _heading("The hauls that weigh most")
        else:
            _heading(f"The hauls with the largest catch{'' if subject.fitted['uses_fleet'] else '/effort'}")
        self._table(
            HAULS | {"catch in": "catch_rows"} | ({"share": "share"} if subject.has_pools else {}), hauls
        )
        if hauls and subject.has_pools:
            weight = queries.formula_of(subject).weight
            _say(f"A stratum's estimate is shared among its hauls in proportion to {weight}.")

    def _worked(self, query: str) -> list[Row]:
        return fetch_rows(self.database, f"{queries.steps(self.subject)}\n{query}")

    def _formula(self, result: str) -> None:
        formula = queries.formula_of(self.subject)
        _heading(f"{result} = {formula.written.format_map({name: name for name in formula.terms})}")
        _say(formula.legend)

    def _filled(self, terms: Row) -> str:
        texts = {
            name: self._sum(map(_number, value)) if isinstance(value, list) else _number(value)
            for name, value in terms.items()
            if not isinstance(value, str)
        }
        return queries.formula_of(self.subject).written.format_map(texts)

    def _sum(self, terms: Iterable[str]) -> str:
        texts = list(terms)
        rest = [f"{len(texts) - self.top:,} more"] if len(texts) > self.top else []
        return " + ".join(texts[: self.top] + rest)

    def _table(self, columns: Mapping[str, str], found: list[Row]) -> None:
        if not found:
            _say("There are none.")
            return
        print_table(
            list(columns), [[_cell(row[name]) for name in columns.values()] for row in found[: self.top]]
        )
        if len(found) > self.top:
            _say(f"These are {self.top:,} of {len(found):,} strata. --top {len(found)} shows them all.")


def _number(value: float | None) -> str:
    if value is None:
        return "none"
    text = figure(value, DIGITS)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def _cell(value: Any) -> Any:
    return NumberText(_number(value)) if isinstance(value, float) else value


def _percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(share * 1000 + 1e-6) / 10:.1f}%"


def _say(text: str, indent: str = "", hanging: str = "") -> None:
    lines = textwrap.wrap(printable(text), WIDTH, initial_indent=indent, subsequent_indent=indent + hanging)
    click.echo("\n".join(lines))


def _heading(text: str) -> None:
    click.secho(f"\n{text}", bold=True)


def _equation(name: str, worked: str, result: float) -> None:
    _say(f"{name}: {worked} = {_number(result)}", "  ", "    ")
