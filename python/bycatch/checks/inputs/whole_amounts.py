"""Finds catch that is counted in some years, dispositions or members of a group, and weighed in others."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bycatch.checks.inputs.tables import Inputs
from bycatch.findings import Finding
from bycatch.study.base import fold
from bycatch.study.schema import Study

# The share of whole numbers among counts, and among weights, which may be to the half kilogram.
COUNTS, WEIGHTS = 0.98, 0.6
FEWEST_IN_PART, FEWEST_ROWS = 5, 15
# How far the two means must be apart. Large weights are often rounded, so smaller decimals need more.
LARGER, SMALLER = 2.5, 5
LEAST_SES = 4
MOST_NAMED = 5


class Amounts(NamedTuple):
    """Sums over positive amounts, as written."""

    rows: float
    whole: float
    total: float
    logs: float
    squared_logs: float


class SeriesYear(NamedTuple):
    species: str
    disposition: str
    year: int
    amounts: Amounts


def whole_amount_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    if getattr(study.catch, "records", None):
        return
    sums = inputs.catch_years[inputs.catch_years["rows"] > 0].dropna(subset=["disposition", "year"])
    rows = sums[["species", "disposition", "year", *Amounts._fields]].to_numpy()
    parts = [SeriesYear(name, fate, int(year), Amounts(*amounts)) for name, fate, year, *amounts in rows]
    for name, message in species_in_two_units(parts, study.species_groups):
        column = study.amount_columns[0] if len(study.amount_columns) == 1 else None
        yield Finding("warning", "mixed_catch_units", message, sums.file.iloc[0], None, column, species=name)


def species_in_two_units(
    parts: Sequence[SeriesYear], groups: dict[str, list[str]]
) -> Iterator[tuple[str, str]]:
    """Each species or group that seems to be in two units, with a message."""
    by_species = defaultdict(list)
    for part in parts:
        by_species[fold(part.species)].append(part)
    messages = {}
    for key, own in by_species.items():
        dispositions = sorted({part.disposition for part in own})
        splits = [_split([part for part in own if part.disposition == each], "year") for each in dispositions]
        if words := next(filter(None, [*splits, _split(own, "disposition")]), None):
            messages[key] = _message(own[0].species, words)
            yield own[0].species, messages[key]
    for group, members in groups.items():
        keys = list(dict.fromkeys(map(fold, members)))
        words = _split([part for key in keys for part in by_species[key]], "species")
        if message := next(filter(None, map(messages.get, keys)), words and _message(group, words)):
            yield group, message


def _message(name: str, words: str) -> str:
    return (
        f"The amounts of {name} are {words}, as if some were numbers and others weights. They are added up "
        "as they stand. Convert the amounts to one unit in the file. If they are in one unit, as counts "
        "raised from a subsample are, change nothing."
    )


def _summed(amounts: Sequence[Amounts]) -> Amounts:
    return Amounts(*(sum(each[place] for each in amounts) for place in range(len(Amounts._fields))))


def _split(parts: Sequence[SeriesYear], by: str) -> str | None:
    """In words, how the values of the field `by` part into whole numbers and decimals, if they do."""
    listed = defaultdict(list)
    for part in parts:
        listed[str(getattr(part, by))].append(part.amounts)
    sums = {key: each for key in listed if (each := _summed(listed[key])).rows >= FEWEST_IN_PART}
    whole = {key: each for key, each in sums.items() if each.whole >= COUNTS * each.rows}
    decimal = {key: each for key, each in sums.items() if each.whole <= WEIGHTS * each.rows}
    counts, weights = sides = [_summed(list(each.values())) for each in (whole, decimal)]
    if min(counts.rows, weights.rows) < FEWEST_ROWS:
        return None
    ratio = (weights.total / weights.rows) / (counts.total / counts.rows)
    # What is kept, or common, is often weighed more coarsely than the rest.
    if ratio < LARGER and (by != "year" or ratio > 1 / SMALLER):
        return None
    variance = sum(
        (each.squared_logs / each.rows - (each.logs / each.rows) ** 2) / each.rows for each in sides
    )
    if abs(weights.logs / weights.rows - counts.logs / counts.rows) < LEAST_SES * math.sqrt(max(variance, 0)):
        return None
    first, second = (
        ", ".join(list(each)[:MOST_NAMED]) + " and others" * (len(each) > MOST_NAMED)
        for each in (whole, decimal)
    )
    return (
        f"whole numbers for {first}, but decimals about {float(f'{ratio:.2g}'):g} times as large for {second}"
    )
