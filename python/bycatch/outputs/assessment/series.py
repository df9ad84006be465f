"""Turns the rows of `assessment_series` into an assessment's fleets, with a note of each thing assumed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bycatch.display.results import Row
from bycatch.phrases import year_ranges
from bycatch.study.exports import Assessment

# Stands in where a model needs a catch above zero: one animal, or one kilogram. Once a table has a zero,
# JABBA turns every catch under this into zero too.
LEAST_CATCH = 0.001
NO_EFFORT = "no fleet effort on record"


class YearValue(NamedTuple):
    """One year of a series. Without a value, the remarks say why."""

    year: int
    value: float | None = None
    low: float | None = None
    high: float | None = None
    log_se: float | None = None
    remarks: Sequence[str] = ()


class StockFleet(NamedTuple):
    """A fleet in Stock Synthesis's sense: a numbered source of catch, or a survey."""

    number: int
    name: str
    # Dead removals for a bycatch analysis, or the index.
    points: list[YearValue]
    # Dead and live together, before any mortality.
    discards: Sequence[YearValue] = ()
    description: str = ""
    is_dead_only: bool = False
    skips_mortality: bool = False


def points(rows: list[Row], series: str) -> list[YearValue]:
    return [YearValue(*(row[name] for name in YearValue._fields)) for row in rows if row["series"] == series]


def bycatch_fleet(number: int, rows: list[Row], notes: list[str]) -> StockFleet:
    """`rows` are those of one analysis and species. Each of them says how the series was made."""
    recipe = rows[0]
    notes += _assumptions(recipe)
    live, mortality, is_given = recipe["live"] or [], recipe["mortality"], _has_mortality(recipe)
    share = "" if mortality in (None, 1) else f"{mortality:g} x "
    if recipe["by_level"]:
        share = "each level's mortality x "
    terms = " + ".join([*(recipe["dead"] or []), *(share + name for name in live if is_given)])
    is_dead_only = bool(live) and not is_given
    description = f"{terms} ONLY: live releases are left out" if is_dead_only else terms
    removals, discards = points(rows, "removals"), points(rows, "discards")
    skips_mortality = is_given and not live
    return StockFleet(
        number, recipe["analysis"], removals, discards, description, is_dead_only, skips_mortality
    )


def _has_mortality(recipe: Row) -> bool:
    return recipe["mortality"] is not None or recipe["by_level"]


def _assumptions(recipe: Row) -> Iterator[str]:
    analysis, live = recipe["analysis"], recipe["live"] or []
    if recipe["is_assumed_dead"]:
        yield (
            f"Assumed: {analysis} does not tell dead from live, so all of its bycatch counts as dead and no "
            "post-release mortality is applied. `assessment.dead: all` or `assessment.live: all` settles it."
        )
    if recipe["others"]:
        yield f"Left out: {recipe['others']}, which neither `assessment.dead` nor `assessment.live` lists."
    if live and not _has_mortality(recipe):
        yield (
            f"Left out: the catch of {analysis} has no deaths among live releases ({', '.join(live)}), "
            "so it is too low. `assessment.post_release_mortality` settles it."
        )
    if len([*(recipe["dead"] or []), *live]) > 1:
        yield (
            "Dispositions come from the same hauls and their covariance is not estimated, so their standard "
            "errors and bounds are added in full. This can overstate the spread, and cannot understate "
            "the SE."
        )


def fitted_se(point: YearValue, settings: Assessment) -> tuple[float | None, Sequence[str]]:
    """The log SE with which a model may fit this value, or None if it cannot, and the remarks on it."""
    if point.value is None:
        return None, point.remarks
    if point.value == 0:
        return None, (*point.remarks, "zero, which has no log-scale error")
    if point.log_se:
        return point.log_se, point.remarks
    if settings.default_se:
        return settings.default_se, (*point.remarks, "its SE is zero or missing, so default_se stands in")
    return None, (*point.remarks, "its SE is zero or missing; `assessment.default_se` would supply one")


def remarks_by_year(name: str, remarks: Mapping[int, Sequence[str]]) -> list[str]:
    years = defaultdict(list)
    for year, found in remarks.items():
        for remark in found:
            years[remark].append(year)
    return [f"{name}, {year_ranges(found)}: {remark}." for remark, found in years.items()]
